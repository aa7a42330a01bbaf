"""A run as the screens see it: live, or from a recording."""
