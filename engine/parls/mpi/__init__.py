"""Carries the islands' protocol between MPI ranks, and launches them."""
