"""Everything drawn: maps, plots, the atlas and reports."""
