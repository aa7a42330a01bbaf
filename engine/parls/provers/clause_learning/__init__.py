"""Asks a SAT solver whether a clique can meet every group of a cover, or all but a few."""
