"""Dynamic programming over an elimination order, for narrow components of the conflicts."""
