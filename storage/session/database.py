"""The SQLite side of a session file: its schema and format number, connecting to it, and explaining its errors."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, Literal

from paretrail.engine.errors import SessionFileError

APPLICATION_ID = int.from_bytes(b"PTRL")
FORMAT_VERSION = 2
"""The format that is written. Every earlier one is read, and is raised to this by the first write to it."""

RECOVER = "`paretrail recover` copies the sound part of it to a new file."
TOO_LONG = "its name or path is too long"
SHORTEN = "Use a shorter name, or a folder nearer the top of the disk."

_SCHEMA = (
    "CREATE TABLE batches (number INTEGER PRIMARY KEY, body BLOB NOT NULL, hash BLOB NOT NULL)",
    "CREATE TABLE snapshots (batch INTEGER PRIMARY KEY, version INTEGER NOT NULL, body BLOB NOT NULL,"
    " hash BLOB NOT NULL)",
)
_PATIENCE = 5.0  # seconds to wait for another process's lock
_LONGEST_NAME, _LONGEST_PATH = 255, 512  # bytes; the first is the file system's limit, and the second is SQLite's
_SAVE_ELSEWHERE = "Nothing saved is lost. Mend that and repeat the command, or save a copy elsewhere."
_CAUSES = {
    "BUSY": "another process holds it locked",
    "FULL": "the disk is full",
    "READONLY": "the file or its folder is read-only, or it was moved",
    "CANTOPEN": "the file or its folder cannot be opened; it may be read-only",
    "IOERR": "the disk reported an I/O error",
}


class NewerFormatError(SessionFileError):
    """A later release wrote the file."""


class UnsoundError(SessionFileError):
    """The file's content is not that of a whole session."""


def create_schema(connection: sqlite3.Connection) -> None:
    """Make an empty database an empty session."""
    connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    raise_format(connection)
    for table in _SCHEMA:
        connection.execute(table)


def raise_format(connection: sqlite3.Connection) -> None:
    """Mark the file as being of the current format. The mark is part of the transaction under way."""
    if _setting(connection, "user_version") < FORMAT_VERSION:
        connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")


def connect(path: Path, mode: Literal["ro", "rw", "rwc"]) -> sqlite3.Connection:
    """Open a connection that distrusts the file and commits durably."""
    uri = f"{_without_host(path.absolute().as_uri())}?mode={mode}"
    connection = sqlite3.connect(uri, timeout=_PATIENCE, uri=True, isolation_level=None, check_same_thread=False)
    connection.text_factory = bytes
    try:
        for setting in ("trusted_schema = OFF", "cell_size_check = ON", "synchronous = EXTRA", "fullfsync = ON"):
            connection.execute(f"PRAGMA {setting}")
    except BaseException:
        connection.close()
        raise
    return connection


def connect_to_session(path: Path, *, read_only: bool) -> sqlite3.Connection:
    """Connect to a file if it is a session. Any other file is refused, and left exactly as it is."""
    try:
        # A stranger's file is first looked at through a connection that cannot change it.
        with closing(connect(path, "ro")) as connection:
            check_format(connection, path)
    except sqlite3.OperationalError as error:
        if error.sqlite_errorname != "SQLITE_READONLY_ROLLBACK":
            raise
    connection = connect(path, "rw")  # which undoes a commit that a crash cut short
    try:
        check_format(connection, path)
        connection.execute(f"PRAGMA query_only = {read_only}")
    except BaseException:
        connection.close()
        raise
    return connection


def check_format(connection: sqlite3.Connection, path: Path) -> None:
    """Raise SessionFileError unless the database is a session of a format that this release reads."""
    if _setting(connection, "application_id") != APPLICATION_ID:
        cause = "it is another program's database" if _setting(connection, "page_count") else "the file is empty"
        raise UnsoundError(f"not a paretrail session: {cause}", str(path), "Check that this is the right file.")
    if (version := _setting(connection, "user_version")) > FORMAT_VERSION:
        cause = f"the session is of format {version}, newer than this paretrail's {FORMAT_VERSION}"
        raise NewerFormatError(cause, str(path), "Upgrade paretrail to open it.")
    if version < 1:
        raise UnsoundError(f"the session claims format {version}, which never existed", str(path), RECOVER)
    for kind, name, sql in connection.execute("SELECT type, name, sql FROM sqlite_master LIMIT 3").fetchall():
        if sql not in (table.encode() for table in _SCHEMA):
            found = " ".join(part[:40].decode(errors="replace") for part in (kind, name) if type(part) is bytes)
            raise UnsoundError(f"the schema is not a session's: it has the foreign {found}", str(path), RECOVER)
    if _setting(connection, "journal_mode") != b"delete":
        hint = "Set it back with: sqlite3 FILE 'PRAGMA journal_mode=DELETE'"
        raise SessionFileError("another program has put the file in WAL mode", str(path), hint)


def is_too_long(path: Path) -> bool:
    """Say whether SQLite could not name this file's journal."""
    if os.name == "nt":  # where the limits are the system's alone, and it reports them itself
        return False
    journal = os.fsencode(os.path.realpath(path)) + b"-journal"
    return len(journal) > _LONGEST_PATH or max(map(len, journal.split(b"/"))) > _LONGEST_NAME


@contextmanager
def explained(place: str, verb: Literal["read", "saved"]) -> Iterator[None]:
    """Turn SQLite's and the system's errors into ours."""
    try:
        yield
    except sqlite3.ProgrammingError:
        raise SessionFileError("the session is closed", place, "Open it again.") from None
    except (sqlite3.Error, OSError, UnicodeDecodeError) as error:
        code = getattr(error, "sqlite_errorname", "")
        if code == "SQLITE_NOTADB":
            raise UnsoundError("not a paretrail session", place, f"If it once was one, {RECOVER}") from None
        if code.startswith("SQLITE_CORRUPT") or code == "SQLITE_ERROR" or isinstance(error, UnicodeDecodeError):
            raise UnsoundError(f"the file is damaged or truncated ({error})", place, RECOVER) from None
        if (code.startswith("SQLITE_CANTOPEN") or isinstance(error, OSError)) and is_too_long(Path(place)):
            raise SessionFileError(f"the session cannot be {verb}: {TOO_LONG}", place, SHORTEN) from None
        cause = _CAUSES.get([*code.split("_"), ""][1], getattr(error, "strerror", None) or str(error))
        hint = _SAVE_ELSEWHERE if verb == "saved" else "Mend that and try again, or open a copy of the file."
        raise SessionFileError(f"the session cannot be {verb}: {cause}", place, hint) from None


def _setting(connection: sqlite3.Connection, name: str) -> Any:
    return connection.execute(f"PRAGMA {name}").fetchall()[0][0]


def _without_host(uri: str) -> str:
    """Rewrite a Windows share, file://server/share, as the file:////server/share that SQLite takes."""
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)
