"""Car types, volumes and congestion, on any roads."""
