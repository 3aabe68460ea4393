"""Lightning risk to buildings."""
