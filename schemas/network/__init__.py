"""Sensors, their corrections, health and efficiency."""
