"""The only code that talks to a live SUMO."""
