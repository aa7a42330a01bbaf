"""What runs inside ranks. It keeps numpy, pathlib and other slow imports out."""
