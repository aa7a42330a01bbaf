"""Formats that declare each node, with its attributes.

NetworkX does not read them for us: it is slower, and refuses many files that other tools write.
"""
