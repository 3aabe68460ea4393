"""From a climate to design parameters: sites, curves, regressions and lightning along a route."""
