"""Telling the owner: in Home Assistant, and on the targets they picked."""
