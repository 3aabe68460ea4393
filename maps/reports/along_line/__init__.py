"""Reports on a line's corridor and faults."""
