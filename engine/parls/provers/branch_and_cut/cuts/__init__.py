"""Inequalities that every clique satisfies and a fractional solution does not."""
