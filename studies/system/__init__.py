"""Lightning outages of a whole power system: every line and tower ranked."""
