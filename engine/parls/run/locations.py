"""Where a user's recordings and remembered settings live."""

from __future__ import annotations

import os
from pathlib import Path


def data_folder() -> Path:
    """It may not exist yet, and may not be writable. `PARLS_DATA_DIR` moves it."""
    if chosen := os.environ.get("PARLS_DATA_DIR"):
        return Path(chosen).expanduser().absolute()
    from platformdirs import user_data_path

    return user_data_path("parls", appauthor=False)


def history_folder() -> Path:
    return data_folder() / "runs"
