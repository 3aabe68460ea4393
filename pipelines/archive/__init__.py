"""The store of strokes: Parquet partitions under one manifest, changed only by whole transactions."""
