"""Benchmarks that print the figures of docs/accuracy.md and docs/speed.md."""
