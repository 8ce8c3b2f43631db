"""Our own tables, for what GTFS lacks."""
