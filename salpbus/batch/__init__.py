"""Plans, stores and compares many runs."""
