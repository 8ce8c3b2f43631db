"""SUMO's files: building them, and reading its inputs and outputs."""
