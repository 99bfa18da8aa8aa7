"""The pv-twin command: files in, text out."""
