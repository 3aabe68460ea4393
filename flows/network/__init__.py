"""A network's own sensors: site errors, locating, health and efficiency."""
