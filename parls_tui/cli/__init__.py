"""The `parls` command."""
