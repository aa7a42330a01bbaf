"""Files and Python objects in, files out."""
