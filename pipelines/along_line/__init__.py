"""Lightning along a line: its corridor, and the strokes behind its faults."""
