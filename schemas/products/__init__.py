"""What a build publishes."""
