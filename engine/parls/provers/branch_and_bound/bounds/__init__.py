"""Upper bounds on the cliques of one node of the branch and bound."""
