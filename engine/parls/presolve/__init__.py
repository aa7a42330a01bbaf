"""Reductions, and the way back to the input."""
