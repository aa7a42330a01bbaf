"""Bounds and proofs from the linear relaxation over groups of vertices that all conflict.

Floating point suggests multipliers, cuts and branches. Every bound and cut is then computed in
integers, and is valid whatever was suggested.
"""
