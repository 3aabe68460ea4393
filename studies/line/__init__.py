"""Overhead lines: shielding, backflashover, grounding and routes."""
