"""Snapshot in, plan out. Pure: no SUMO and no files."""
