"""Keraunic."""
