"""What runs inside ranks: the entry point, the monitor and the island.

Every rank imports these modules, so they keep numpy, pathlib and other slow imports out.
"""
