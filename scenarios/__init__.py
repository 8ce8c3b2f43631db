"""What is simulated: GTFS, our extra tables, demand and the built-in scenarios."""
