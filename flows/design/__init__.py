"""Design parameters: sites, cumulative curves and regressions."""
