"""What a session file holds, as plain data that any process can examine."""

from contextlib import closing
from pathlib import Path

from attrs import frozen

from paretrail.engine.errors import SessionFileError
from paretrail.storage.session.trail_file import RECOVER, Snapshot, TrailFile


@frozen
class Fault:
    cause: str
    place: str = ""
    """Within the file, such as "event 12 (cut_added)" or "batch 3"."""
    event: int | None = None


@frozen
class Evidence:
    file: str
    bodies: tuple[bytes, ...] = ()
    """The batches as far as the chain holds."""
    hashes: tuple[str, ...] = ()
    snapshots: tuple[tuple[int, Snapshot], ...] = ()
    damage: Fault | None = None


def gather(path: Path) -> Evidence:
    """Read what there is to verify in a file.

    Damage is a finding. A file that cannot be read, or is no session at all, raises SessionFileError.
    """
    try:
        with closing(TrailFile.open(path, read_only=True)) as file:
            return evidence_in(file)
    except SessionFileError as error:
        return Evidence(str(path), damage=_damage(error, str(path)))


def evidence_in(file: TrailFile) -> Evidence:
    bodies: list[bytes] = []
    hashes: list[bytes] = []
    snapshots, damage = [], None
    try:
        marked = file.snapshot_batches()  # first, so that a writer at work cannot leave one beyond the batches
        for body, link in file.batches():
            bodies.append(body)
            hashes.append(link)
        for batch in marked:
            try:
                if not 0 <= batch < len(hashes):
                    raise ValueError("the batch is missing, though its snapshot is still there")
                if snapshot := file.snapshot(batch, hashes[batch]):
                    snapshots.append((batch, snapshot))
            except ValueError as error:
                damage = damage or Fault(str(error), f"batch {batch}")
    except SessionFileError as error:
        damage = _damage(error, file.place)
    return Evidence(file.place, tuple(bodies), tuple(link.hex() for link in hashes), tuple(snapshots), damage)


def _damage(error: SessionFileError, file: str) -> Fault:
    if error.hint != RECOVER:  # which is the advice for damage alone
        raise error
    return Fault(error.cause, error.place.removeprefix(file).removeprefix(", "))
