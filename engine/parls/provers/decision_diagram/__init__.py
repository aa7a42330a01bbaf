"""Sweeps a narrow graph, and keeps the best clique for each way to block what follows."""
