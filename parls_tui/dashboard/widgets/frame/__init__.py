"""The bars above and below a screen."""
