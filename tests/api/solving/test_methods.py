from fractions import Fraction

import pytest

from paretrail.api.solving.methods import choose, solver_for
from paretrail.engine.errors import CommandError
from paretrail.engine.problem.model import Constraint, Linear, Model, Objective, Variable

from support.models import linear, paper_example


def sized(variables, rows, totals=0, coefficients=(1,), upper=1):
    return Model(
        tuple(Variable(f"x{j}", 0, upper) for j in range(variables)),
        (Objective("gain", "max", linear(coefficients)), Objective("loss", "min", linear([1]))),
        tuple(Constraint(f"c{i}", Linear((0,), (1,)), upper=1 if i < rows else None) for i in range(rows + totals)),
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("variables", "rows", "method"),
    [
        (5, 12, "cuts"),
        (6, 1, "tree"),
        (5, 13, "tree"),
        (2500, 100, "tree"),
        (50_000, 1, "tree"),
        (10_000, 200, "tree"),
        (50_000, 448, "tree"),
        (100_000, 448, "highs"),
    ],
)
def test_auto_goes_by_size(variables, rows, method):
    chosen, why = choose(sized(variables, rows), "auto")
    assert chosen == method
    assert ("numerical" in why) == (method == "highs")


def test_totals_without_a_limit_do_not_count():
    assert choose(sized(5, 12, totals=20), "auto")[0] == "cuts"


@pytest.mark.parametrize(("method", "proof"), [("cuts", "exact"), ("tree", "exact"), ("highs", "numerical")])
def test_a_method_that_is_asked_for_is_given(method, proof):
    solver = solver_for(choose(paper_example(), method)[0])
    assert (solver.method, solver.proof) == (method, proof)


def test_an_unknown_method_gets_a_suggestion():
    with pytest.raises(CommandError, match="Did you mean 'highs'"):
        choose(paper_example(), "HiGHS")


@pytest.mark.parametrize(
    ("model", "named"),
    [
        (sized(2, 1, coefficients=(Fraction("211416.45"), Fraction("0.01"))), "gain"),
        (sized(2, 1, upper=10**12), "x0"),
        (sized(2, 1, coefficients=(3 * 10**12, 7 * 10**12)), None),
    ],
)
def test_numbers_beyond_the_tolerances_of_highs_are_named(model, named):
    why = choose(model, "highs")[1]
    assert ("tolerances" in why) == bool(named)
    assert not named or repr(named) in why
    assert "tolerances" not in choose(model, "tree")[1]
