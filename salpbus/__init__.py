"""Bus speed guidance and signal priority in SUMO."""
