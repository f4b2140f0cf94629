"""The session file: batches of bytes in SQLite, chained by SHA-256. It knows nothing of what they hold."""

import os
import secrets
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple, Self

from paretrail.engine.errors import SessionFileError

APPLICATION_ID = int.from_bytes(b"PTRL")
FORMAT_VERSION = 1
START = bytes(32)
"""The hash that the first batch follows."""

_SCHEMA = (
    "CREATE TABLE batches (number INTEGER PRIMARY KEY, body BLOB NOT NULL, hash BLOB NOT NULL)",
    "CREATE TABLE snapshots (batch INTEGER PRIMARY KEY, version INTEGER NOT NULL, body BLOB NOT NULL,"
    " hash BLOB NOT NULL)",
)
_APPEND = (
    "INSERT INTO batches SELECT ?, ?, ?"
    " WHERE ? = ifnull((SELECT hash FROM batches ORDER BY number DESC LIMIT 1), zeroblob(32))"
)
_PATIENCE = 5.0  # seconds to wait for another process's lock
_CHUNK = 256  # batches read under one lock, so that a reader never holds up the writer for long
RECOVER = "`paretrail recover` copies the sound part of it to a new file."
_SAVE_ELSEWHERE = "Nothing saved is lost. Mend that and repeat the command, or save a copy elsewhere."


class Snapshot(NamedTuple):
    version: int
    body: bytes


class OvertakenError(SessionFileError):
    """Another writer added to the file first."""


class NewerFormatError(SessionFileError):
    """A later release wrote the file."""


def link(previous: bytes, body: bytes) -> bytes:
    return sha256(previous + body).digest()


def is_session(path: Path) -> bool:
    """Whether a file is meant as a session rather than a model. Ask before opening it: this drops SQLite's locks."""
    if path.suffix.lower() == ".trail":
        return True
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(16) == b"SQLite format 3\0"
    return False


def check_unused(path: Path) -> None:
    if os.path.lexists(path):
        raise SessionFileError("the file already exists", str(path), "Open it to go on with it, or choose a new name.")
    if not path.parent.is_dir():
        raise SessionFileError("its folder does not exist", str(path), "Make the folder, or choose another place.")


class TrailFile:
    """Any thread may use it."""

    def __init__(self, connection: sqlite3.Connection, path: Path | None) -> None:
        self.path = path
        self.place = str(path or "the session")
        self._connection = connection
        self._lock = threading.RLock()

    @classmethod
    def in_memory(cls) -> Self:
        connection = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)
        connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        for table in _SCHEMA:
            connection.execute(table)
        return cls(connection, None)

    @classmethod
    def open(cls, path: Path, *, read_only: bool) -> Self:
        if not path.is_file():
            raise SessionFileError("it is a folder" if path.is_dir() else "no such file", str(path), "Check the name.")
        with _explained(str(path), "read"):
            try:
                # A stranger's file is first looked at through a connection that cannot change it.
                with closing(_connect(path, "ro")) as connection:
                    _check_format(connection, path)
            except sqlite3.OperationalError as error:
                if error.sqlite_errorname != "SQLITE_READONLY_ROLLBACK":
                    raise
            connection = _connect(path, "rw")  # which undoes a commit that a crash cut short
            try:
                _check_format(connection, path)
                connection.execute(f"PRAGMA query_only = {read_only}")
            except BaseException:
                connection.close()
                raise
        return cls(connection, path)

    def close(self) -> None:
        with self._lock:
            self._connection.close()

    def batches(self, first: int = 0, previous: bytes = START) -> Iterator[tuple[bytes, bytes]]:
        """Each body with its hash, from batch `first` on. Raises where the chain breaks."""
        expected, query = first, "SELECT number, body, hash FROM batches WHERE number >= ? ORDER BY number LIMIT ?"
        while rows := self._rows(query, expected or -(2**63), _CHUNK):
            for number, body, stored in rows:
                if number != expected:
                    raise SessionFileError("the batch is missing", f"{self.place}, batch {expected}", RECOVER)
                if type(body) is not bytes or (previous := link(previous, body)) != stored:
                    cause = "the hash chain is broken: the batch was changed, moved or damaged"
                    raise SessionFileError(cause, f"{self.place}, batch {number}", RECOVER)
                yield body, previous
                expected += 1

    def body(self, number: int, previous: bytes, expected: bytes) -> bytes:
        """One batch again, which must still be the one that was read before."""
        for (body,) in self._rows("SELECT body FROM batches WHERE number = ?", number):
            if type(body) is bytes and link(previous, body) == expected:
                return body
        raise SessionFileError("the batch has changed since it was opened", f"{self.place}, batch {number}", RECOVER)

    def snapshot(self, batch: int, follows: bytes) -> Snapshot | None:
        """Raises ValueError if it is not tied to the hash that it follows."""
        for version, body, stored in self._rows("SELECT version, body, hash FROM snapshots WHERE batch = ?", batch):
            if type(body) is not bytes or link(follows, body) != stored:
                raise ValueError("the snapshot does not belong to its batch")
            return Snapshot(version, body)
        return None

    def snapshot_batches(self) -> list[int]:
        return [batch for (batch,) in self._rows("SELECT batch FROM snapshots ORDER BY batch")]

    def append(self, number: int, previous: bytes, body: bytes, snapshot: Snapshot | None = None) -> bytes:
        """Commit batch `number`, if the file still ends at `previous`. Gives the new head."""
        head, run = link(previous, body), self._connection.execute
        with self._lock, _explained(self.place, "saved"):
            try:
                run("BEGIN IMMEDIATE")
                if not run(_APPEND, (number, body, head, previous)).rowcount:
                    hint = "This one has caught up with it. See where it stands now, then repeat the command."
                    raise OvertakenError("another process has added to the session", self.place, hint)
                if snapshot:
                    row = (number, *snapshot, link(head, snapshot.body))
                    run("INSERT OR REPLACE INTO snapshots VALUES (?, ?, ?, ?)", row)
                run("COMMIT")
            except BaseException:
                with suppress(sqlite3.Error):
                    self._connection.rollback()
                raise
        return head

    def copy(self, path: Path) -> None:
        """Write a new file, which appears whole or not at all, and never in place of another."""
        check_unused(path)
        draft = path.with_name(f".{secrets.token_hex(6)}.draft")
        try:
            with self._lock, _explained(str(path), "saved"):
                with closing(_connect(draft, "rwc")) as target:
                    target.execute("PRAGMA journal_mode = OFF")  # a draft that fails is thrown away
                    self._connection.backup(target)
                _publish(draft, path)
        finally:
            with suppress(OSError):
                draft.unlink()

    def _rows(self, query: str, *values: object) -> list[Any]:
        with self._lock, _explained(self.place, "read"):
            return self._connection.execute(query, values).fetchall()


def _connect(path: Path, mode: str) -> sqlite3.Connection:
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


def _without_host(uri: str) -> str:
    """SQLite refuses file://server/share, which is how a Windows share is written. It takes file:////server/share."""
    return uri if uri.startswith("file:///") else uri.replace("file://", "file:////", 1)


def _check_format(connection: sqlite3.Connection, path: Path) -> None:
    def setting(name: str) -> Any:
        return connection.execute(f"PRAGMA {name}").fetchall()[0][0]

    if setting("application_id") != APPLICATION_ID:
        cause = "it is another program's database" if setting("page_count") else "the file is empty"
        raise SessionFileError(f"not a paretrail session: {cause}", str(path), "Check that this is the right file.")
    if (version := setting("user_version")) > FORMAT_VERSION:
        cause = f"the session is of format {version}, newer than this paretrail's {FORMAT_VERSION}"
        raise NewerFormatError(cause, str(path), "Upgrade paretrail to open it.")
    if version != FORMAT_VERSION:
        raise SessionFileError(f"the session claims format {version}, which never existed", str(path), RECOVER)
    for kind, name, sql in connection.execute("SELECT type, name, sql FROM sqlite_master LIMIT 3").fetchall():
        if sql not in (table.encode() for table in _SCHEMA):
            found = " ".join(part[:40].decode(errors="replace") for part in (kind, name) if type(part) is bytes)
            raise SessionFileError(f"the schema is not a session's: it has the foreign {found}", str(path), RECOVER)
    if setting("journal_mode") != b"delete":
        hint = "Set it back with: sqlite3 FILE 'PRAGMA journal_mode=DELETE'"
        raise SessionFileError("another program has put the file in WAL mode", str(path), hint)


def _publish(draft: Path, path: Path) -> None:
    try:
        os.link(draft, path)
    except OSError:  # the name is taken, or this file system has no links
        check_unused(path)
        draft.rename(path)
    with suppress(OSError):  # not every system can sync a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


@contextmanager
def _explained(place: str, verb: str) -> Iterator[None]:
    """Turn SQLite's and the system's errors into ours."""
    try:
        yield
    except sqlite3.ProgrammingError:
        raise SessionFileError("the session is closed", place, "Open it again.") from None
    except (sqlite3.Error, OSError, UnicodeDecodeError) as error:
        code = getattr(error, "sqlite_errorname", "")
        if code == "SQLITE_NOTADB":
            raise SessionFileError("not a paretrail session", place, f"If it once was one, {RECOVER}") from None
        if code.startswith("SQLITE_CORRUPT") or code == "SQLITE_ERROR" or isinstance(error, UnicodeDecodeError):
            raise SessionFileError(f"the file is damaged or truncated ({error})", place, RECOVER) from None
        causes = {
            "BUSY": "another process holds it locked",
            "FULL": "the disk is full",
            "READONLY": "the file or its folder is read-only, or it was moved",
            "CANTOPEN": "the file or its folder cannot be opened; it may be read-only",
            "IOERR": "the disk reported an I/O error",
        }
        cause = causes.get([*code.split("_"), ""][1], getattr(error, "strerror", None) or str(error))
        hint = _SAVE_ELSEWHERE if verb == "saved" else "Mend that and try again, or open a copy of the file."
        raise SessionFileError(f"the session cannot be {verb}: {cause}", place, hint) from None
