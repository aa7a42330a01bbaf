"""Formats whose header declares the numbers of vertices and edges."""
