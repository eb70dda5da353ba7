"""A 2D laser."""
