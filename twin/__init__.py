"""A physics twin of a solar array, and the diagnosis of the gap to what it measures."""
