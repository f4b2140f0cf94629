"""Models with unbounded variables and numbers that floats cannot hold."""

from pathlib import Path

import pytest

from paretrail import Session, front, read_model

CASES = Path(__file__).parents[3] / "cases" / "numerics"


@pytest.mark.parametrize("method", ["tree", "cuts"])
def test_the_rational_fallback_keeps_the_floors_of_an_unbounded_search(method):
    with Session.create(read_model(CASES / "wrong-but-exact.lp"), method=method, scale="none") as session:
        session.do("aim 0 3 -1999999999999999997 -2999999999999999997")
        assert session.do("improve z4").values == (0, 2, 3, -1999999999999999997)


def test_a_long_thin_strip_is_closed_by_branching_on_its_rows():
    with Session.create(read_model(CASES / "endless-line.lp"), method="tree", scale="none", time_limit=60) as session:
        session.do("limit c0 <= 4")
        answer = session.do("limit c1 <= -23999993000008")
        assert (answer.outcome, answer.values[:2]) == ("done", (-12, 12))


def test_bounds_beyond_the_largest_float_have_a_front():
    found = front(read_model(CASES / "bounds-overflow.lp"))
    assert found.complete and sorted(found.points) == [(0, 0), (10**400, -1)]
