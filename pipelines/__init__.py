"""From files to statistics: readers, location, the archive, flashes, grids and design parameters."""
