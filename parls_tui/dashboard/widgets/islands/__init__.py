"""What the islands are doing."""
