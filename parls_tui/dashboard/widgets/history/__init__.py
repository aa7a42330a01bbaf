"""Past runs, listed and compared."""
