import pytest

from parls.io.load import load_graph
from parls.io.text import rows


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes, and returns the path."""

    def save(content, name="graph"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def load(saved):
    return lambda content, name="graph", **options: load_graph(saved(content, name), **options)


@pytest.fixture(params=["interpreted", "compiled"])
def both_scanners(request, monkeypatch):
    """Small files are otherwise never given to the compiled kernels."""
    if request.param == "compiled":
        monkeypatch.setattr(rows, "is_worth_compiling", lambda _: True)
