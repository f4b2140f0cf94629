import gc
from uuid import uuid4

import pytest
from hypothesis import settings

from paretrail.api.solving.compiling import load_kernels

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

QUICK_SEEDS = 2


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help=f"leave out slow tests, and seeds from {QUICK_SEEDS} on")


def pytest_collection_modifyitems(config, items):
    if config.getoption("quick"):
        config.hook.pytest_deselected(items=[item for item in items if not is_quick(item)])
        items[:] = filter(is_quick, items)


def pytest_collection_finish():
    """Spare the garbage collector a walk over every module and test, again and again."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)


def is_quick(item):
    seed = item.callspec.params.get("seed", 0) if hasattr(item, "callspec") else 0
    return seed < QUICK_SEEDS and not item.get_closest_marker("slow")


@pytest.fixture(autouse=True)
def own_data_folder(request, tmp_path_factory, monkeypatch):
    """No test reads or writes the recent sessions of whoever runs it."""
    # Most tests need no folder, and pytest takes longer to make one the more there are.
    has_folder = "tmp_path" in request.fixturenames
    folder = request.getfixturevalue("tmp_path") if has_folder else tmp_path_factory.getbasetemp() / uuid4().hex
    monkeypatch.setenv("PARETRAIL_HOME", str(folder / "paretrail-home"))


@pytest.fixture(autouse=True, scope="session")
def compiled_kernel():
    """The engine reads no files, so on its own it would compile the kernel again."""
    load_kernels()
