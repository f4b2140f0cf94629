"""Files that are damaged, foreign, newer or hostile."""

import random
import resource
import shutil
from collections import deque

import msgpack
import pytest

from paretrail import ParetrailError, Session, SessionFileError, recover
from paretrail.api.event_store import EventStore

from support.processes import paretrail
from support.sessions import bodies, paper_session, rechain, sql


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    path = tmp_path_factory.mktemp("sound") / "sound.trail"
    commands = ["aim 6 10", "improve z1", "undo", "require z2 >= 6.5", "keep a", "limit c1 <= 25", "scale 2 1"]
    paper_session(path, *commands, *(f"note {'long ' * 211 * n}." for n in range(12)), "aim 1 9").close()
    return path


@pytest.fixture
def path(sound, tmp_path):
    return shutil.copy(sound, tmp_path / "session.trail")


def with_batch(*items):
    def harm(path):
        old = bodies(path)
        rechain(path, [*old[:2], msgpack.packb([msgpack.unpackb(old[1])[0], *items])])

    return harm


def with_bytes(body):
    return lambda path: rechain(path, [*bodies(path)[:2], body])


def with_sql(*statements):
    return lambda path: [sql(path, statement) for statement in statements]


ENDLESS = "WITH RECURSIVE n(number) AS (SELECT 0 UNION ALL SELECT number + 1 FROM n) SELECT *, 0 body, 0 hash FROM n"
HARMS = {
    "empty": (lambda path: path.write_bytes(b""), "the file is empty"),
    "text": (lambda path: path.write_text("minutes of the meeting\n" * 99), "not a paretrail session"),
    "truncated": (lambda path: path.write_bytes(path.read_bytes()[:30_000]), "damaged or truncated"),
    "foreign": (with_sql("PRAGMA application_id = 7"), "another program's database"),
    "newer": (with_sql("PRAGMA user_version = 3"), "format 3, newer"),
    "wal": (with_sql("PRAGMA journal_mode = WAL"), "WAL mode"),
    "view": (with_sql("DROP TABLE batches", f"CREATE VIEW batches AS {ENDLESS}"), "foreign view batches"),
    "trigger": (with_sql("CREATE TRIGGER t AFTER INSERT ON batches BEGIN DELETE FROM batches; END"), "foreign trigger"),
    "computed column": (with_sql("ALTER TABLE batches ADD COLUMN big AS (zeroblob(1e9))"), "foreign table"),
    "no batches": (with_sql("DELETE FROM batches"), "no opened model"),
    "missing batch": (with_sql("DELETE FROM batches WHERE number = 3"), "batch 3: the batch is missing"),
    "changed batch": (with_sql("UPDATE batches SET body = 5 WHERE number = 2"), "batch 2: the hash chain is broken"),
    "huge length": (with_bytes(b"\xdd\xff\xff\xff\xff"), "malformed"),
    "nested lengths": (with_bytes(b"\xdd\x00\x3d\x09\x00" * 900 + bytes(4_000_000)), "malformed"),
    "deep nesting": (with_bytes(b"\x91" * 100_000 + b"\x00"), "nested too deeply"),
    "unknown tag": (with_batch(["os.system", "ls"]), "'os.system' is unknown"),
    "wrong type": (with_batch(["noted", 1.5]), "expected str, found float"),
    "long number": (with_batch(["limited", "c1", "<=", msgpack.ExtType(1, b"\x01" * 10**6)]), "too long"),
    "endless decimal": (with_batch(["limited", "c1", "<=", msgpack.ExtType(2, b"\0\1\1\3")]), "no finite decimal"),
    "huge run": (with_batch(["aimed"], [2**60, b"\x90"]), "impossible length"),
    "no such step": (with_batch(["moved", "goto", 10**9]), "does not lead to step"),
    "no action": (with_batch(["already_best"]), "follows no action"),
    "no such variable": (with_batch(["aimed"], ["proved", [[0, 0], [[7], [1]], [0, 0]], "exact"]), "does not fit"),
}


@pytest.mark.parametrize("kind", HARMS)
def test_it_is_refused_by_name_and_never_changed(kind, path):
    harm, cause = HARMS[kind]
    harm(path)
    before = path.read_bytes()
    with pytest.raises(SessionFileError, match=cause) as raised:
        Session.open(path)
    assert path.name in raised.value.place
    assert raised.value.hint
    assert path.read_bytes() == before


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["view", "computed column", "huge length", "nested lengths", "deep nesting"])
def test_it_is_refused_under_a_cap_on_memory_and_work(kind, path):
    def capped():
        resource.setrlimit(resource.RLIMIT_AS, (300 * 2**20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (10, 10))

    harm, cause = HARMS[kind]
    harm(path)
    done = paretrail("run", path, "undo", preexec_fn=capped)
    assert done.returncode == 2
    assert cause in done.stderr


def mutated(value, rng):
    """With one part, at any depth, replaced or removed."""
    if isinstance(value, list) and len(value) == 2 and isinstance(value[1], bytes):
        return [value[0], msgpack.packb(mutated(msgpack.unpackb(value[1]), rng))]
    if isinstance(value, list) and value and rng.random() < 0.93:
        i = rng.randrange(len(value))
        return [*value[:i], *([mutated(value[i], rng)] if rng.random() < 0.9 else []), *value[i + 1 :]]
    if isinstance(value, int) and rng.random() < 0.8:
        return rng.choice([0, -1, value + 1, 99, 2**62])
    return rng.choice([None, 0, "", "max", [], [0], True, b"x"])


@pytest.mark.slow
@pytest.mark.parametrize("method", ["cuts", "tree"])
def test_a_forged_field_ends_in_a_session_or_in_a_clear_error(method, sound, path):
    rng, original, refused = random.Random(method), bodies(sound)[:8], 0
    for _ in range(200):
        forged, i = list(original), rng.randrange(len(original))
        forged[i] = msgpack.packb(mutated(msgpack.unpackb(forged[i]), rng))
        rechain(path, forged)
        try:
            with Session.open(path, method=method, time_limit=0.2) as session:
                assert session.current.to_json()
                session.do("improve z2")
        except ParetrailError:
            refused += 1
    assert 50 < refused < 200


def chain(path):
    with EventStore.open(path) as store:
        for turn in store.history.turns:
            deque(store.events(turn))
        return store.hashes


@pytest.mark.slow
def test_recover_keeps_more_the_later_a_file_is_cut_short(sound, path, tmp_path):
    data, whole, kept = sound.read_bytes(), chain(sound), []
    for size in range(20_000, len(data) + 4000, 4000):
        path.write_bytes(data[:size])
        recovery = recover(path, tmp_path / f"{size}.trail")
        hashes = chain(tmp_path / f"{size}.trail")
        assert hashes == whole[: len(hashes)]
        assert (recovery.head, bool(recovery.damage)) == (hashes[-1].hex(), size < len(data))
        assert path.read_bytes() == data[:size]
        kept.append(len(hashes))
    assert kept == sorted(kept)
    assert len(set(kept)) > 6
    assert kept[-1] == len(whole)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "batches"), [("missing batch", 3), ("changed batch", 2), ("unknown tag", 2), ("trigger", 21), ("wal", 21)]
)
def test_recover_stops_at_the_first_batch_that_is_wrong(kind, batches, sound, path, tmp_path):
    HARMS[kind][0](path)
    done = paretrail("recover", path, tmp_path / "new.trail")
    assert HARMS[kind][1] in done.stdout
    assert chain(tmp_path / "new.trail") == chain(sound)[: batches + 1]


def test_recover_needs_neither_the_header_nor_the_upper_pages(sound, path, tmp_path):
    path.write_bytes(bytes(3 * 4096) + sound.read_bytes()[3 * 4096 :])
    recover(path, tmp_path / "new.trail")
    assert chain(tmp_path / "new.trail") == chain(sound)


@pytest.mark.parametrize(("kind", "cause"), [("text", "nothing can be recovered"), ("newer", "newer")])
def test_recover_makes_no_file_of_what_it_cannot_read(kind, cause, path, tmp_path):
    HARMS[kind][0](path)
    with pytest.raises(SessionFileError, match=cause):
        recover(path, tmp_path / "new.trail")
    assert not (tmp_path / "new.trail").exists()


def test_no_file_is_ever_written_over(sound, path):
    before = path.read_bytes()
    for attempt in (lambda: recover(sound, path), lambda: paper_session(path), lambda: paper_session().save_as(path)):
        with pytest.raises(SessionFileError, match="already exists"):
            attempt()
    assert path.read_bytes() == before
