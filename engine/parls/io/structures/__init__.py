"""Graphs in memory: arrays, data frames, lists, mappings and other libraries' graphs."""
