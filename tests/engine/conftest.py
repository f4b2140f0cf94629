import pytest


@pytest.fixture(autouse=True)
def own_data_folder(tmp_path_factory, monkeypatch):
    """The engine writes no files, so its thousands of seeded cases can share a folder and save making one each."""
    monkeypatch.setenv("PARETRAIL_HOME", str(tmp_path_factory.getbasetemp() / "engine-home"))
