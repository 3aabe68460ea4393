"""Direct strokes to substations."""
