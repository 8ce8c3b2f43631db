"""A self-contained copy of a user's configuration."""
