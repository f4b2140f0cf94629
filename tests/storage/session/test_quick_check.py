"""What passes the quick check does read back as it is, and an ordinary step passes it."""

from fractions import Fraction
from random import Random

import attrs
import pytest

from paretrail.storage.session.batches import is_sure_to_read_back, read_back, write_batch

from support.sessions import bodies
from support.trails import record

ODD_VALUES = [
    None,
    True,
    0,
    -1,
    2**70,
    1.5,
    Fraction(1, 3),
    Fraction(1, 2),
    "",
    "max",
    "é",
    "\udcff",
    b"x",
    (),
    (1,),
    [1],
]


@pytest.fixture(scope="module")
def batches(tmp_path_factory):
    return [read_back(body) for body in bodies(record(tmp_path_factory.mktemp("quick") / "a.trail"))]


def spoiled(rng, value):
    """The value with one part, at any depth, replaced by something odd."""
    if attrs.has(type(value)) and (fields := [f for f in attrs.fields(type(value)) if f.init]) and rng.random() < 0.9:
        field = rng.choice(fields)
        return attrs.evolve(value, **{field.alias: spoiled(rng, getattr(value, field.name))})
    if type(value) is tuple and value and rng.random() < 0.8:
        at = rng.randrange(len(value))
        return (*value[:at], spoiled(rng, value[at]), *value[at + 1 :])
    return rng.choice(ODD_VALUES)


def test_every_batch_in_plain_text_passes(batches):
    plain = [batch for batch in batches if repr(batch).isascii() and "\\" not in batch[0].command]
    assert len(plain) > 10 and all(is_sure_to_read_back(*batch) for batch in plain)


@pytest.mark.parametrize("seed", range(8))
def test_whatever_passes_reads_back_unchanged(batches, seed):
    rng, verdicts = Random(seed), []
    for _ in range(1500):
        stamp, events = rng.choice(batches)
        try:
            stamp, event = spoiled(rng, (stamp, rng.choice(events)))
        except Exception:  # its own class refuses it
            continue
        verdicts.append(is_sure_to_read_back(stamp, [event]))
        if verdicts[-1]:
            assert read_back(write_batch(stamp, [event])) == (stamp, [event])
    assert min(verdicts.count(True), verdicts.count(False)) > 50
