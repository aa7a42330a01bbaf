"""Reductions, bounds, and branch and bound."""
