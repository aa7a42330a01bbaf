"""The reduction rules."""
