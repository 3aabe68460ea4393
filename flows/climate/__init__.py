"""From the archive to counts, rasters, maps and tables."""
