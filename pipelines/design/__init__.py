"""From a climate to design parameters: sites, curves and regressions."""
