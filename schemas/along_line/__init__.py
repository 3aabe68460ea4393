"""Corridors and faults."""
