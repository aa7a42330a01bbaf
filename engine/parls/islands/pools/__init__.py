"""What the workers of one kind share through the monitor."""
