"""Graphs: the type, file formats, weights, generators and the verifier."""
