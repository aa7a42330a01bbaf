"""What an island spends its time on."""
