"""An insulation study and its results."""
