"""The leader progression model of shielding."""
