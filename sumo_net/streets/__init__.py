"""Lines laid on a real network."""
