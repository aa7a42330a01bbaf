"""The methods that prove a clique optimal, one in each folder."""
