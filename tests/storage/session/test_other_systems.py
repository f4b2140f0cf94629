"""Session files on systems that the tests do not run on."""

import sqlite3
from pathlib import Path

from paretrail import Session

from support.sessions import paper_session


def test_sqlite_gets_its_options_by_keyword_as_python_3_15_requires(tmp_path, monkeypatch):
    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda database, **options: connect(database, **options))
    with paper_session(tmp_path / "a.trail", "aim 6 10") as session:
        assert session.current.values == (3, 6)


def test_a_file_whose_address_has_a_host_can_be_opened_as_on_a_windows_share(tmp_path, monkeypatch):
    paper_session(tmp_path / "a.trail", "aim 6 10").close()
    as_uri = Path.as_uri
    monkeypatch.setattr(Path, "as_uri", lambda path: as_uri(path).replace("file:///", "file://"))
    with Session.open(tmp_path / "a.trail") as session:
        assert session.current.values == (3, 6)
