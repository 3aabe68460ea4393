"""Reports on a network's sensors."""
