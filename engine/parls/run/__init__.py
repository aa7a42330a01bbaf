"""A run, from its settings through its events to its result."""
