"""What survives a restart, and the files that hold it."""
