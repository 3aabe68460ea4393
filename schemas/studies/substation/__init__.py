"""A substation study and its results."""
