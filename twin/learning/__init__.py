"""What the twin learns from the healthy history of one array."""
