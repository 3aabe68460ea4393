"""Engineering studies. Each takes its lightning as a small value, and needs no archive."""
