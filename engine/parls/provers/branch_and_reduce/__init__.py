"""Proofs for sparse conflicts: reductions, components, elimination, and branching between them."""
