"""Searches that locate a module by switching. Each is a generator with no I/O."""
