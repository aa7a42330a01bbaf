"""Choosing a graph and setting up a run."""
