"""What a network detects, modelled from where its sensors stand."""
