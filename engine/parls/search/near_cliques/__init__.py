"""Search through near-cliques: one vertex from each group, with a few conflicts left."""
