"""Strokes, how files are read, and what the archive holds."""
