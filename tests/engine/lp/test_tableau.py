"""The exact tableau."""

import pytest

from paretrail.engine.lp.tableau import Tableau
from paretrail.engine.problem.program import Form, Row, Space

from support.programs import aim, space_of


@pytest.mark.parametrize("key", [("floor", 0), ("objective", 1), ("constraint", 0)])
def test_a_row_cannot_take_the_key_of_another(key):
    space = space_of([(0, 3)] * 2, [(None, [1, 1], 4)], [[1, 0], [0, 1]])
    clashing = space.feasible_set.plus([Row(key, Form((0,), (1,)), 1, None)])
    with pytest.raises(ValueError, match="already has a row keyed"):
        Tableau(aim(Space(clashing, space.objectives), 3, 3))
    assert len(Tableau(aim(Space(clashing.renumbered(), space.objectives), 3, 3)).forms) == 6
