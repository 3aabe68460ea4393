"""The risk that insulation fails, at altitude."""
