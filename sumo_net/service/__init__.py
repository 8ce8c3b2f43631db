"""Buses, stops and passengers, on any roads."""
