"""A network against known strokes and instrumented towers."""
