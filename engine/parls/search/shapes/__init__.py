"""The search state for each shape of graph."""
