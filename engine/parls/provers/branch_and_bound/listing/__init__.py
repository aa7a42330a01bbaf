"""Lists maximal cliques: all above a weight, or the heaviest few."""
