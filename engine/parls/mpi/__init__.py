"""What runs inside ranks: the entry point, the monitor and the island."""
