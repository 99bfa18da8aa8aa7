"""From readings to evidence, and from evidence to faults."""
