"""Par-LS: a parallel solver for the maximum vertex weight clique problem."""

__version__ = "0.1.0"
