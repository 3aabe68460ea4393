"""From sensors' reports to strokes: association, location, site errors, coverage and ground truth."""
