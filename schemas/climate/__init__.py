"""The grid, the observed time, and the layers of maps."""
