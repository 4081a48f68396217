"""What makes gyrolib fast. No physics lives here: only vector lanes, compilation and threads."""
