"""Design parameters of sites, and regressions."""
