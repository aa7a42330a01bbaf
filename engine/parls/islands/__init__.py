"""How islands and the monitor work together, whatever carries their messages."""
