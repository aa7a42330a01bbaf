"""What the launching process does to a graph before any island starts.

All budgets are counted work, never time, so the same graph always leaves the same problem.
"""
