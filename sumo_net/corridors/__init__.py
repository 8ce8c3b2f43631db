"""Roads made up from the lines' shapes."""
