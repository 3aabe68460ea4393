"""Whole jobs: the main one, the demo, and the review of a night."""
