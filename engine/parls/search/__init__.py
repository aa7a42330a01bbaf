"""Local search: one module a strategy, over shared state and moves."""
