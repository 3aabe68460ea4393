"""From strokes to a climate: flashes, observed time, reach, counts on cells and rasters."""
