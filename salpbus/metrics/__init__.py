"""Numbers from SUMO's outputs."""
