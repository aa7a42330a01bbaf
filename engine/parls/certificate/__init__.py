"""Certificates: their format, their checker and their export. Nothing here imports a solver."""
