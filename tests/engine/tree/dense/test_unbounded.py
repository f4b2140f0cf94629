"""Models with unbounded variables and numbers that floats cannot hold."""

from pathlib import Path

import pytest

from paretrail import Session, read_model

CASES = Path(__file__).parents[3] / "cases" / "numerics"


@pytest.mark.parametrize("method", ["tree", "cuts"])
def test_the_rational_fallback_keeps_the_floors_of_an_unbounded_search(method):
    with Session.create(read_model(CASES / "wrong-but-exact.lp"), method=method, scale="none") as session:
        session.do("aim 0 3 -1999999999999999997 -2999999999999999997")
        assert session.do("improve z4").values == (0, 2, 3, -1999999999999999997)
