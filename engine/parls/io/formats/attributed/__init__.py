"""Formats that declare each node, with its attributes."""
