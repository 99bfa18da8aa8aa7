"""Modules, circuits, sun and heat, as pure functions."""
