"""A line study and its results."""
