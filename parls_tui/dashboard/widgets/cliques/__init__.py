"""The cliques that a run has found."""
