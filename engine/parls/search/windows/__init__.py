"""Search in windows: anneal a part of the graph apart, and keep what it gains."""
