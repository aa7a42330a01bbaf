"""Starts ranks, or joins those of the user's job, and ends them."""
