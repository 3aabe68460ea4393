"""From a study's file to its result and report."""
