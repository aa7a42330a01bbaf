"""Sample graphs, made by `parls generate`."""
