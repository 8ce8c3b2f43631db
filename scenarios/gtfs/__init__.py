"""One service day of a GTFS feed, read and written."""
