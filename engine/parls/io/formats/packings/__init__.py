"""Formats that state a set packing problem: vertices that share an item conflict."""
