"""Sweeps a narrow graph once, and keeps the best clique for each way to block what follows."""
