"""The errors that reach users. Each message names the cause and the fix."""


class ParlsError(Exception):
    """Shown as one message, without a traceback."""


class InputError(ParlsError, ValueError):
    """A file, a graph or an option cannot be used (exit code 2)."""


class RunError(ParlsError, RuntimeError):
    """A run could not start or finish (exit code 1)."""


class InputWarning(UserWarning):
    """Reading dropped or assumed something that may change the answer."""
