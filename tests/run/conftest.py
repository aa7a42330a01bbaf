import tempfile
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from tests.run.processes import own_processes


@pytest.fixture
def scratch(monkeypatch):
    """A temporary folder that must end up empty. Also ends what a failed test has left running."""
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:  # Short, as a socket's path must be.
        monkeypatch.setenv("TMPDIR", folder)
        yield Path(folder)
        for process in own_processes():
            with suppress(psutil.Error):
                process.kill()
        assert not list(Path(folder).glob("parls-run-*"))
