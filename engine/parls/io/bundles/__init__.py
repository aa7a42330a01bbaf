"""Set packing input: tables with a column of items, and the like from Python."""

from parls.io.bundles.files import load_bundles
from parls.io.bundles.objects import as_bundles

__all__ = ["as_bundles", "load_bundles"]
