"""Tables, which have no signature: only their shape tells what they hold."""
