"""What decides which method runs, and what all methods share. Nothing here imports NumPy."""
