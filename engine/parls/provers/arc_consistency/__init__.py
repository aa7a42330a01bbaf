"""Asks whether a clique can meet every group of a partition, as a constraint solver would."""
