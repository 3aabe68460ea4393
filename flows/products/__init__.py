"""A build: its stages in order, published in one switch."""
