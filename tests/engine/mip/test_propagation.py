"""Bound propagation."""

import pytest

from paretrail.engine.generators import Draining
from paretrail.engine.mip import propagation
from paretrail.engine.problem.program import FeasibleSet, Form, Row


@pytest.mark.slow
@pytest.mark.parametrize("order", [1, -1])
def test_a_bound_runs_down_a_chain_in_linear_work_with_pauses(order, monkeypatch):
    size, read, implied_bounds = 2800, [], propagation.implied_bounds
    monkeypatch.setattr(propagation, "implied_bounds", lambda *row: read.append(1) or implied_bounds(*row))
    rows = tuple(Row(("constraint", j), Form((j, j + 1), (1, -1)), None, 0) for j in range(size))
    run = Draining(propagation.propagated(FeasibleSet((0,) * (size + 1), (None,) * size + (10,), rows[::order])))
    assert len(list(run)) >= 3
    assert run.result.upper == (10,) * (size + 1)
    assert len(read) <= 3 * size
