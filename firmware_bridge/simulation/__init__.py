"""Test equipment: a modelled board and roof for the real firmware logic."""
