"""The graph, its labels and weights, generators and the verifier."""
