"""The session file: batches of bytes in SQLite, chained by SHA-256. It knows nothing of what they hold."""

import os
import secrets
import sqlite3
import threading
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, suppress
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple, Self

from paretrail.engine.errors import SessionFileError
from paretrail.storage.files import SQLITE
from paretrail.storage.session import database
from paretrail.storage.session.database import RECOVER as RECOVER
from paretrail.storage.session.database import UnsoundError, explained

START = bytes(32)
"""The hash that the first batch follows."""

_CHUNK = 256  # batches read under one lock, so that a reader never holds up the writer for long
_ADD_BATCH = "INSERT INTO batches VALUES (?, ?, ?)"
_ADD_SNAPSHOT = "INSERT OR REPLACE INTO snapshots VALUES (?, ?, ?, ?)"


class Snapshot(NamedTuple):
    version: int
    body: bytes


class OvertakenError(SessionFileError):
    """Another writer added to the file first."""


class ReplacedError(SessionFileError):
    """The session's name now stands for a file other than the one that was being written."""


def link(previous: bytes, body: bytes) -> bytes:
    return sha256(previous + body).digest()


def is_session(path: Path) -> bool:
    """Say whether a file is meant as a session rather than a model. Do not ask during a commit: it drops the locks."""
    if path.suffix.lower() == ".trail":
        return True
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(len(SQLITE)) == SQLITE
    return False


def check_unused(path: Path) -> None:
    """Raise SessionFileError unless a new session can have this name."""
    if os.path.lexists(path):
        raise SessionFileError("the file already exists", str(path), "Open it to go on with it, or choose a new name.")
    if database.is_too_long(path) or database.is_too_long(_draft_beside(path)):
        raise SessionFileError(f"the session cannot be saved: {database.TOO_LONG}", str(path), database.SHORTEN)
    if not os.path.isdir(path.parent):  # noqa: PTH112 (Path's own raises where a folder may not be entered)
        raise SessionFileError("its folder does not exist", str(path), "Make the folder, or choose another place.")


def write_session(path: Path, bodies: Iterable[bytes], snapshots: Mapping[int, Snapshot] | None = None) -> None:
    """Write these batches as a new file, which appears whole or not at all, and never in place of another."""
    check_unused(path)
    draft = _draft_beside(path)
    try:
        with explained(str(path), "saved"):
            with closing(database.connect(draft, "rwc")) as target:
                target.execute("PRAGMA journal_mode = OFF")  # a draft that fails is thrown away
                target.execute("BEGIN")
                database.create_schema(target)
                head = START
                for number, body in enumerate(bodies):
                    head = _insert(target, number, head, body, snapshots.get(number) if snapshots else None)
                target.execute("COMMIT")
            _publish(draft, path)
    finally:
        with suppress(OSError):
            draft.unlink()


class TrailFile:
    """An open session file. Any thread may use it."""

    def __init__(self, connection: sqlite3.Connection, path: Path | None, *, read_only: bool = False) -> None:
        self.path = path
        self.place = str(path or "the session")
        self._connection, self._read_only = connection, read_only
        self._lock = threading.RLock()
        self._location = None if path is None else path.resolve()  # which a change of working folder does not move
        self._seen = None if self._location is None else self._location.stat()
        """The file's status when it was opened or last written."""

    @classmethod
    def in_memory(cls) -> Self:
        connection = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)
        database.create_schema(connection)
        return cls(connection, None)

    @classmethod
    def open(cls, path: Path, *, read_only: bool) -> Self:
        with explained(str(path), "read"):
            if not path.is_file():
                cause = "it is a folder" if path.is_dir() else "no such file"
                raise SessionFileError(cause, str(path), "Check the name.")
            return cls(database.connect_to_session(path, read_only=read_only), path, read_only=read_only)

    def close(self) -> None:
        with self._lock:
            self._connection.close()

    def check_open(self) -> None:
        """Raise SessionFileError if the file was closed."""
        with self._lock, explained(self.place, "read"):
            self._connection.cursor().close()

    def batches(self, first: int = 0, previous: bytes = START) -> Iterator[tuple[bytes, bytes]]:
        """Yield each body with its hash, from batch `first` on. Raises where the chain breaks."""
        expected, query = first, "SELECT number, body, hash FROM batches WHERE number >= ? ORDER BY number LIMIT ?"
        while rows := self._rows(query, expected or -(2**63), _CHUNK):
            for number, body, stored in rows:
                if number != expected:
                    raise UnsoundError("the batch is missing", f"{self.place}, batch {expected}", RECOVER)
                if type(body) is not bytes or (previous := link(previous, body)) != stored:
                    cause = "the hash chain is broken: the batch was changed, moved or damaged"
                    raise UnsoundError(cause, f"{self.place}, batch {number}", RECOVER)
                yield body, previous
                expected += 1

    def snapshot(self, batch: int, follows: bytes) -> Snapshot | None:
        """Give the snapshot after a batch, if any. Raises ValueError if it is not tied to the hash that it follows."""
        for version, body, stored in self._rows("SELECT version, body, hash FROM snapshots WHERE batch = ?", batch):
            if type(body) is not bytes or link(follows, body) != stored:
                raise ValueError("the snapshot does not belong to its batch")
            return Snapshot(version, body)
        return None

    def snapshot_batches(self) -> list[int]:
        """List the batches that have a snapshot."""
        return [batch for (batch,) in self._rows("SELECT batch FROM snapshots ORDER BY batch")]

    def append(self, number: int, previous: bytes, body: bytes, snapshot: Snapshot | None = None) -> bytes:
        """Commit batch `number`, if this is still the same file and it still ends at `previous`. Gives the new head."""
        with self._lock:
            try:
                with explained(self.place, "saved"):
                    if self._location is None and snapshot is None:  # one statement, which nobody else can overtake
                        return _insert(self._connection, number, previous, body, None)
                    touched = self._begin()
                    self._check_end(number, previous)
                    if touched:  # something has written to the file and yet added nothing, so it may be damaged
                        deque(self.batches(), maxlen=0)
                    database.raise_format(self._connection)
                    head = _insert(self._connection, number, previous, body, snapshot)
                    self._connection.execute("COMMIT")
                    self._seen = self._status()
            except BaseException as error:
                with suppress(sqlite3.Error):
                    self._connection.rollback()
                if isinstance(error, UnsoundError):
                    raise self._replaced("overwritten or damaged") from None
                raise
        return head

    def _begin(self) -> bool:
        """Start a transaction on what the file holds now, and say whether another has written to it.

        SQLite trusts its cache while the file's count of commits is the same, as it is in a copy that has gone another
        way for as many commits. Its size and time may be the same too, so the cache is emptied every time.
        """
        if self._location is None or self._seen is None or self._read_only:
            self._connection.execute("BEGIN IMMEDIATE")
            return False
        self.check_open()
        status = self._status()
        assert status is not None
        touched = (status.st_size, status.st_mtime_ns) != (self._seen.st_size, self._seen.st_mtime_ns)
        if touched:
            fresh = database.connect_to_session(self._location, read_only=False)
            self._connection.close()
            self._connection = fresh
        else:
            self._connection.execute("PRAGMA shrink_memory")
        self._connection.execute("BEGIN IMMEDIATE")
        return touched

    def _check_end(self, number: int, previous: bytes) -> None:
        """Raise unless the file holds just the `number` batches that end at the hash `previous`."""
        query = "SELECT hash FROM batches WHERE number >= ? ORDER BY number LIMIT 2"
        rows = self._connection.execute(query, (number - 1,)).fetchall()
        hashes = [stored for (stored,) in rows] if number else [START, *rows]
        if hashes[:1] != [previous]:
            raise self._replaced("replaced by another version")
        if len(hashes) > 1:
            hint = "This one has caught up with it. See where it stands now, then repeat the command."
            raise OvertakenError("another process has added to the session", self.place, hint)

    def _status(self) -> os.stat_result | None:
        """Give the file's status, or None in memory. Raises ReplacedError if its name is no longer its own."""
        if self._location is None or self._seen is None:
            return None
        try:
            status = self._location.stat()
        except (FileNotFoundError, NotADirectoryError):
            raise self._replaced("moved or deleted") from None
        if not os.path.samestat(status, self._seen):
            raise self._replaced("replaced by another file")
        return status

    def _replaced(self, how: str) -> ReplacedError:
        hint = "That file is left as it is. Every step of this session is still in memory: save a copy elsewhere."
        return ReplacedError(f"the session cannot be saved: its file was {how} while it was open", self.place, hint)

    def _rows(self, query: str, *values: object) -> list[Any]:
        with self._lock, explained(self.place, "read"):
            return self._connection.execute(query, values).fetchall()


def _insert(
    connection: sqlite3.Connection, number: int, previous: bytes, body: bytes, snapshot: Snapshot | None
) -> bytes:
    """Add a batch and its snapshot to the transaction under way, and give the batch's hash."""
    head = link(previous, body)
    connection.execute(_ADD_BATCH, (number, body, head))
    if snapshot:
        connection.execute(_ADD_SNAPSHOT, (number, *snapshot, link(head, snapshot.body)))
    return head


def _draft_beside(path: Path) -> Path:
    return path.parent / f".{secrets.token_hex(6)}.draft"


def _publish(draft: Path, path: Path) -> None:
    """Give the draft its name, unless that was taken meanwhile."""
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
