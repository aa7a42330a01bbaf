"""Weights are integers inside; these turn them back into the user's units."""


def format_weight(weight: int, scale: int) -> str:
    """The exact decimal for `weight / scale`, where `scale` is a power of ten."""
    if scale == 1:
        return str(weight)
    whole, part = divmod(abs(int(weight)), scale)
    digits = f"{whole}.{part:0{len(str(scale)) - 1}}".rstrip("0").rstrip(".")
    return f"-{digits}" if weight < 0 else digits
