import pytest
from hypothesis import HealthCheck, settings

# Seeded, and without deadlines: a first call may compile its kernel.
settings.register_profile(
    "parls", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("parls")


@pytest.fixture(autouse=True)
def private_user_folders(tmp_path_factory, monkeypatch):
    """Keeps recordings and settings out of the real home. The kernel cache stays shared."""
    monkeypatch.setenv("PARLS_DATA_DIR", str(tmp_path_factory.mktemp("data")))
