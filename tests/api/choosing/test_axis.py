import pytest
from hypothesis import given
from hypothesis import strategies as st

from paretrail.api.choosing.axis import axis_over
from paretrail.engine.problem.model import Objective

from support.models import linear

JOBS = Objective("jobs", "max", linear([1]))


@pytest.mark.slow
@given(st.integers(-(10**12), 10**12), st.integers(1, 10**9), st.integers(2, 12))
def test_an_axis_has_at_least_two_different_ticks_and_all_lie_on_it(origin, length, most):
    ticks = axis_over(JOBS, origin, [0, length], 0.08).ticks(50, most)
    assert len({label for _, label in ticks}) == len(ticks) >= 2
    assert all(0 <= place < 50 for place, _ in ticks)


def test_thousands_are_written_out():
    assert [label for _, label in axis_over(JOBS, 1610, [0, 340], 0).ticks(50, 3)] == ["1,700", "1,800", "1,900"]
