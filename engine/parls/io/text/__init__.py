"""Scanning and printing text, with no Python work for each edge."""
