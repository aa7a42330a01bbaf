"""Solvers of the linear relaxation. What they return is only ever a suggestion."""
