"""What survives a restart, and the file that holds it."""
