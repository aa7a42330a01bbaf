"""Benchmarks: batches of trials, their statistics, peers, and the published experiments."""
