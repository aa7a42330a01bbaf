"""The picture of a graph and its incumbent: for the terminal, and as SVG."""
