"""Where the vertex weights come from, and how they become integers."""
