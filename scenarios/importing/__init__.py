"""From anybody's feed to a scenario, with what GTFS lacks assumed."""
