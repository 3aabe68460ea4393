"""A workspace's folder, its settings, and the build that it has published."""
