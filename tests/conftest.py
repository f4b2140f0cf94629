import pytest
from hypothesis import settings

from paretrail.api.solving.compiling import load_kernels

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_data_folder(tmp_path, monkeypatch):
    """No test reads or writes the recent sessions of whoever runs it."""
    monkeypatch.setenv("PARETRAIL_HOME", str(tmp_path / "paretrail-home"))


@pytest.fixture(autouse=True, scope="session")
def compiled_kernel():
    """The engine reads no files, so on its own it would compile the kernel again."""
    load_kernels()
