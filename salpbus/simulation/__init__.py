"""One run, from its source to its folder."""
