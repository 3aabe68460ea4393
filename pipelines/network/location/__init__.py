"""From sensors' reports to strokes."""
