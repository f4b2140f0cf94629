"""Each lowering is held to brute force: over the linear program's own points, and through the solvers."""

from fractions import Fraction

import pytest

import paretrail
from paretrail.engine.errors import ModelError
from paretrail.engine.problem.lowering import linear_model, lowered
from paretrail.engine.problem.model import Linear, within
from paretrail.storage.formats import ReadOptions
from paretrail.storage.formats.common.draft import DraftColumn, DraftRow, ModelDraft
from paretrail.storage.formats.common.finish import finish
from paretrail.storage.formats.common.logic import Logic

from support.logic import FUNCTIONS, RULES, RandomLogic, nested_logic

X, Y, Z = map(Linear.unit, range(3))


def points(program, start, unit):
    """Yield the program's points that begin so, trying continuous columns at every multiple of `unit`."""
    last = {}
    for row in program.constraints:
        last.setdefault(max((*row.expression.variables, len(start) - 1)), []).append(row)

    def extended(point):
        if not all(within(row.lower, row.expression.over(point), row.upper) for row in last.get(len(point) - 1, ())):
            return
        if len(point) == len(program.variables):
            yield point
            return
        column = program.variables[len(point)]
        step = 1 if column.kind == "integer" else unit
        for k in range(-(-column.lower // step), column.upper // step + 1):
            yield from extended((*point, k * step))

    if all(within(v.lower, value, v.upper) for v, value in zip(program.variables, start, strict=False)):
        yield from extended(start)


def check_every_point(case):
    """The program allows exactly the decisions that are feasible, and its best value at each is the true one."""
    model, feasible = case.model(), set(case.feasible())
    program, (sign, _) = linear_model(model), case.goals[0]
    case.checks.clear()
    for x in case.rng.sample(case.feasible(), 24):
        plan = model.plan_of(dict(zip(model.variable_at, x, strict=True)))
        values = [sign * program.objectives[0].expression.over(point) for point in points(program, x, case.unit)]
        assert max(values, default=None) == (sign * case.values(x)[0] if x in feasible else None)
        assert model.values(plan) == case.values(x)
        assert (not model.violated(plan)) == (not program.violated(lowered(model).completed(plan))) == (x in feasible)


@pytest.mark.parametrize("kind", FUNCTIONS)
@pytest.mark.parametrize("use", ["max", "min", "limit"])
def test_a_function_of_whole_numbers(kind, use):
    for seed in range(4):
        case = RandomLogic(f"{kind} {use} {seed}", decimals=seed == 0)
        function = case.function(kind)
        if use == "limit":
            case.constrain(function)
        case.optimise(*((case.formula(),) if use == "limit" else (function, use)))
        case.optimise(case.formula())
        check_every_point(case)


@pytest.mark.parametrize("kind", ["max", "min", "abs", "product", "if"])
@pytest.mark.parametrize("sense", ["max", "min"])
def test_a_function_of_amounts(kind, sense):
    for seed in range(3):
        case = RandomLogic(f"{kind} {sense} {seed}", amounts=True, decimals=False)
        case.optimise(case.function(kind), sense)
        case.optimise(case.formula())
        check_every_point(case)


@pytest.mark.parametrize(("kind", "amounts"), [(k, False) for k in RULES] + [(k, True) for k in RULES[:-1]])
def test_a_rule(kind, amounts):
    for seed in range(8):
        case = RandomLogic(f"{kind} {seed}", amounts, decimals=seed == 0)
        case.rule(kind)
        case.optimise(case.formula())
        case.optimise(case.formula())
        check_every_point(case)


@pytest.mark.parametrize("seed", range(25))
def test_the_front_of_nested_logic_is_that_of_brute_force(seed):
    case = nested_logic(seed)
    model = case.model()
    assert all(model.is_on_a_step(objective.expression) for objective in model.objectives)
    found = paretrail.front(paretrail.Model(model))
    assert {tuple(map(Fraction, point)) for point in found.points} == case.front()
    for point, solution in zip(found.points, found.solutions, strict=True):
        assert set(solution) <= set("pqxy")
        x = tuple(solution.get(name, 0) for name in "pqxy")
        assert x in case.feasible()
        assert case.values(x) == point


def stated(build, *columns, rows=()):
    """Return the model of some decisions in which `build` gives what is minimised, beside the first decision."""
    draft = ModelDraft("model.lp", list(columns), rows=list(rows), keeps_continuous=True)
    goal = build(Logic(draft))
    draft.objectives = [DraftRow("f", dict(goal.terms), goal.constant, sense="min"), DraftRow("g", {0: 1}, sense="max")]
    return finish(draft, ReadOptions())


def free(*names):
    return [DraftColumn(name, None, None, True) for name in names]


def test_a_convex_use_needs_no_selector_and_no_bound():
    model = stated(lambda it: it.maximum([X, it.absolute(Y, "a")], "b").minus(it.minimum([X, Y], "c")), *free("x", "y"))
    assert len(linear_model(model).variables) == model.width == 5


def test_every_missing_bound_is_named_at_once():
    def build(logic):
        logic.indicator(Z, DraftRow("cap", {1: 1}, upper=3))
        return logic.absolute(X, "B3").times(-1)

    with pytest.raises(ModelError) as caught:
        stated(build, DraftColumn("x", None, 4), DraftColumn("y"), DraftColumn("z", 0, 1, True))
    assert "the absolute value at B3 needs a lower bound on 'x'" in caught.value.cause
    assert "the indicator constraint 'cap' needs an upper bound on 'y'" in caught.value.cause
    assert caught.value.place == "model.lp"


def test_bounds_come_from_rows_functions_and_both_cases_of_a_switch():
    def build(logic):
        size = logic.absolute(X, "size")
        logic._draft.rows.append(DraftRow("near", dict(size.terms), upper=7))
        logic.indicator(Z, DraftRow("on", {1: 1, 0: -1}, lower=0, upper=0))
        logic.indicator(Linear((2,), (-1,), 1), DraftRow("off", {1: 1}, lower=9, upper=9))
        return size.times(-1)

    rows = [DraftRow("room", {3: 3, 1: 1}, upper=5)]
    model = stated(build, *free("x", "y"), DraftColumn("z", 0, 1, True), DraftColumn("w"), rows=rows)
    assert [(v.lower, v.upper) for v in linear_model(model).variables[:4]] == [(-7, 7), (-7, 5), (0, 1), (0, 4)]
    assert model.variables[0].upper is None


def test_a_result_stays_on_its_decimal_step():
    columns = DraftColumn("x", 0, 9, True), DraftColumn("y", 0, 9, True), DraftColumn("z", 0, 9)
    model = stated(lambda it: it.maximum([X.times(Fraction(3, 10)), Y.times(Fraction(1, 4))], "a"), *columns)
    assert model.is_on_a_step(model.objectives[0].expression)
    assert not linear_model(model).continuous - {2}
    model = stated(lambda it: it.maximum([X, Z], "a"), *columns)
    assert not model.is_on_a_step(model.objectives[0].expression)


def test_a_fixed_charge_on_an_amount_can_be_a_cost_but_not_a_gain():
    model = stated(lambda it: it.compare(X, ">", "B2").times(50), DraftColumn("x", 0, 8))
    program = linear_model(model)
    assert [min(t for _, t in points(program, (x,), 1)) for x in (0, Fraction(1, 1000), 8)] == [0, 1, 1]
    with pytest.raises(ModelError, match="the test at B2 would gain from the least change in the amount 'x'"):
        stated(lambda it: it.compare(X, ">", "B2").times(-50), DraftColumn("x", 0, 8))


def test_a_product_without_a_yes_no_factor_is_refused():
    with pytest.raises(ModelError, match="at B3 is a product with no yes/no factor"):
        stated(lambda it: it.product(X, Y, "B3"), DraftColumn("x", 0, 3, True), DraftColumn("y", 0, 1))


def test_a_long_chain_needs_no_deep_recursion():
    def build(logic):
        stock = X
        for k in range(1500):
            stock = logic.maximum([stock.minus(Y), Linear()], f"B{k}")
        return stock

    assert len(stated(build, DraftColumn("x", 0, 5000, True), DraftColumn("y", 0, 3, True)).functions) == 1500
