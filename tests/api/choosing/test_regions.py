"""Whatever is painted, or said of a range, is checked against enumeration."""

import random
from fractions import Fraction

import pytest

from paretrail import Model, Session
from paretrail.api.choosing.regions import aspiration_ranges, ranges_sentence, regions_at
from paretrail.api.session import store_of
from paretrail.api.text.numbers import range_words
from paretrail.engine.regions.indifference import Box, Regions, box_of
from paretrail.engine.regions.plane import ReferencePlane, position

from support.models import random_model
from support.oracle import Oracle, candidates, factors, random_command
from support.sessions import HARD_COMMAND, hard_model, paper_session


def answer(points, reference):
    return tuple(max(points, key=lambda y: (min(a - b for a, b in zip(y, reference, strict=True)), sum(y), y)))


def covers(box, reference):
    alpha = max(r - z for r, z in zip(reference, box.values, strict=True))
    return all(r - alpha >= c for r, c in zip(reference, box.corner, strict=True))


def explored(seed):
    model, rng = random_model(seed), random.Random(seed)
    oracle, session = Oracle(model), Session.create(Model(model))
    for _ in range(25):
        session.do(random_command(rng, oracle)[0])
    return rng, oracle, store_of(session).history


def plane_through(rng, origin, reach):
    axes = tuple(rng.sample(range(len(origin)), min(3, len(origin))))
    columns, rows = (tuple(sorted([0, *(rng.randint(-reach, reach) for _ in range(n))])) for n in (11, 7))
    return ReferencePlane(origin, axes, columns, rows if len(axes) == 3 else (0,))


@pytest.mark.parametrize("seed", range(30))
def test_every_painted_reference_gives_its_regions_plan(seed):
    rng, oracle, history = explored(seed)
    for step in rng.sample(history.steps[1:], 3):
        points, own = set(map(tuple, candidates(oracle.places[step.number]))), box_of(step)
        reach = rng.choice([3, 1 + max(z - c for z, c in zip(own.values, own.corner, strict=True))])
        plane, painted = plane_through(rng, own.corner, reach), set()
        for box in regions_at(history, step.number).boxes:
            for row, columns in plane.cells(box):
                painted |= {(plane.reference(column, row), box.values) for column in columns}
        assert (own.corner, own.values) in painted
        assert all(answer(points, reference) == values for reference, values in painted)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30, 50))
def test_every_aspiration_in_a_range_gives_the_same_plan(seed):
    rng, oracle, history = explored(seed)
    for step in history.steps[1:]:
        place = oracle.places[step.number]
        ranges = aspiration_ranges(history, step.number)
        assert len(ranges) == len(place.reference)
        for i, (low, high) in enumerate(ranges):
            assert low <= place.reference[i] <= high
            for aspiration in (low, high, low + (high - low) * Fraction(rng.randint(1, 99), 100)):
                moved = (*place.reference[:i], aspiration, *place.reference[i + 1 :])
                whole = [-(-value * factor // 1) for value, factor in zip(moved, factors(place), strict=True)]
                assert answer(candidates(place), whole) == box_of(step).values


@pytest.mark.parametrize("size", [2, 3, 4, 5])
def test_a_plane_paints_exactly_the_cells_that_a_box_covers(size):
    rng, count = random.Random(size), 0
    for _ in range(250):
        values = tuple(rng.randint(-4, 4) for _ in range(size))
        corner = tuple(value - rng.randint(0, 9) * (i > 0) for i, value in enumerate(values))
        box, plane = Box(corner, values, 1, True), plane_through(rng, tuple(rng.randint(-3, 3) for _ in values), 9)
        cells = [(column, row) for column in range(len(plane.columns)) for row in range(len(plane.rows))]
        covered = {cell for cell in cells if covers(box, plane.reference(*cell))}
        assert {(column, row) for row, columns in plane.cells(box) for column in columns} == covered
        count += len(covered)
        column, row = rng.choice(cells)
        across, up = position(plane.origin, plane.axes, plane.reference(column, row))
        assert across == plane.columns[column] and abs(up - plane.rows[row]) <= 1
    assert count > 300


def test_ranges_in_the_papers_example_grow_as_solves_join_up():
    history = store_of(session := paper_session(None, "aim 6 10")).history
    assert aspiration_ranges(history, 0) == []
    assert aspiration_ranges(history, 1) == [(6, 7), (9, 10)]
    session.do("aim 8 10")
    assert aspiration_ranges(history, 1) == [(6, 8), (8, 10)]
    assert ranges_sentence(history, 1) == "Same plan if one aspiration moves within: z1 6 to 8; z2 8 to 10."


def test_spans_do_not_bridge_a_gap_or_lean_on_a_less_certain_box():
    regions, own = Regions(), Box((0, -2), (0, 0), 1, True)
    for box in (own, Box((0, -9), (0, 0), 2, False)):
        regions.add(box)
    assert regions.spans(own, (0, 0)) == ((0, 2), (-2, 0))
    assert regions.spans(regions.boxes[1], (0, 0)) == ((0, 9), (-9, 0))
    regions, own = Regions(), Box((0, -1, -1), (0, 0, 0), 1, True)
    for box in (own, Box((-9, 0, -9), (0, 0, 0), 2, True)):
        regions.add(box)
    assert regions.spans(own, (1, 0, 1))[1] == (0, 10)


@pytest.mark.parametrize(
    ("change", "back"), [("require x1 <= 3", "release all"), ("scale 1 2", "scale 1 1"), ("limit c1 <= 20", "undo")]
)
def test_regions_hold_only_under_the_same_model_scale_and_requirements(change, back):
    history = store_of(session := paper_session(None, "aim 6 10", change)).history
    assert [box.step for box in regions_at(history, 2).boxes] == [2]
    session.do(back)
    assert regions_at(history, history.position) is regions_at(history, 1)


def test_a_stopped_solve_proves_no_region():
    with Session.create(hard_model(), time_limit=0.1) as session:
        assert session.do(HARD_COMMAND).proof == "none"
        history = store_of(session).history
        assert (regions_at(history, 1).boxes, aspiration_ranges(history, 1), ranges_sentence(history, 1)) == (
            [],
            [],
            "",
        )


def test_long_ends_are_rounded_inwards():
    assert range_words(Fraction("1000.001"), Fraction("2000.999")) == "1,000.01 to 2,000.99"
    assert range_words(Fraction("0.0000123456"), Fraction("0.0000223456")) == "0.0000124 to 0.0000223"
    assert range_words(45, 45) == "only 45"
