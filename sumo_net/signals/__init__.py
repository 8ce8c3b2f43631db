"""Signal programs over the day, on any roads."""
