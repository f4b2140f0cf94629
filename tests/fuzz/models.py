"""Small random models, and changes to them that lead a solver down one path or another."""

import itertools
from fractions import Fraction

from attrs import evolve as changed

from paretrail.engine.exact import ratio
from paretrail.engine.problem.model import Constraint, Linear, Model, Objective, Variable

from support.logic import nested_logic
from support.mixed import amount, random_mixed_model
from support.models import linear, random_model


def awkward(rng):
    """Return a model with decimals, constants, mixed senses, negative bounds and ties."""
    return random_model(rng.getrandbits(32))


def binary_knapsack(rng):
    return _knapsack(rng, size=7, top=1)


def general_knapsack(rng):
    return _knapsack(rng, size=4, top=3)


ORDINARY = (awkward, binary_knapsack, general_knapsack)
"""The kinds of model for a path that names none."""


def _knapsack(rng, size, top):
    def numbers():
        return [rng.randint(1, 20) for _ in range(size)]

    weights = [numbers() for _ in range(rng.randint(1, 3))]
    return Model(
        tuple(Variable(f"x{j}", 0, top) for j in range(size)),
        tuple(Objective(f"z{i}", "max", linear(numbers())) for i in range(rng.randint(2, 3))),
        tuple(Constraint(f"c{i}", linear(row), upper=sum(row) * top // 2) for i, row in enumerate(weights)),
    )


def structured(rng):
    """Return a model with what presolve looks for: a peak load, an equation, twins, a free gain and conflicts."""

    def numbers(top, least=1):
        drawn = [rng.randint(least, top) for _ in range(7)]
        return [*drawn[:5], drawn[4], drawn[5], 0]  # x4 and x5 are twins

    loads, weights = [numbers(4, 0), numbers(4, 0)], numbers(20)
    rows = [
        *(Constraint(f"load{i}", linear([*load, -1]), upper=0) for i, load in enumerate(loads)),
        Constraint("budget", linear(weights), upper=sum(weights) * rng.randint(4, 6) // 10),
        Constraint("either", Linear((0, 6), (1, 1)), *rng.choice([(1, 1), (1, 1), (None, 1)])),
        *(Constraint(f"pair{i}{j}", Linear((i, j), (1, 1)), upper=1) for i, j in itertools.combinations((1, 2, 3), 2)),
    ]
    gains = [Objective(f"z{i}", "max", linear([*numbers(20)[:7], rng.randint(0, 3)])) for i in range(rng.randint(1, 2))]
    objectives = [Objective("top", "min", Linear((8,), (1,))), *gains]
    if rng.random() < 0.5:
        objectives.append(Objective("more", "max", linear(numbers(20))))
    variables = (*(Variable(f"x{j}", 0, 1) for j in range(8)), Variable("peak", 0, 9))
    return Model(variables, tuple(objectives), (*rows[:4], *rng.sample(rows[4:], rng.choice([3, 3, 0]))))


def identical_bins(rng, shapes=((3, 3, 1), (3, 3, 1), (2, 4, 1), (2, 3, 2))):
    """Return items that may go into any of some bins that nothing tells apart. A bin costs something if used."""
    bins, items, most = rng.choice(shapes)
    weights, size = [rng.randint(3, 9) for _ in range(items)], items + 1
    names = [*(f"item{i}" for i in range(items)), "used"]
    variables = [Variable(f"{name}_{b}", 0, 1 if name == "used" else most) for b in range(bins) for name in names]
    load = (*weights, -rng.randint(max(weights), sum(weights) * most * 3 // 4 + 3))
    rows = [Constraint(f"load{b}", linear([*[0] * size * b, *load]), upper=0) for b in range(bins)]
    rows += [
        Constraint(f"stock{i}", linear([int(k == i) for k in range(size)] * bins), upper=rng.randint(1, most + 1))
        for i in range(items)
    ]
    gains = (
        [*(rng.randint(-9, 20) for _ in range(items)), -rng.randint(0, 15)] * bins for _ in range(rng.randint(2, 3))
    )
    objectives = (Objective(f"z{i}", "max", linear(gain)) for i, gain in enumerate(gains))
    return Model(tuple(variables), tuple(objectives), tuple(rows))


def with_logic(rng):
    """Return a model with functions of functions, and a rule."""
    return nested_logic(rng.getrandbits(32)).model()


def awkward_mixed(rng):
    """Return a mixed model with fractional bounds, thirds and equations, measured coarsely or finely."""
    return _measured(rng, random_mixed_model(rng.getrandbits(32)))


def fixed_charges(rng):
    """Return sites that must be opened before they can ship, some of them tied by a big M."""
    size = rng.randint(2, 4)
    variables = (*(Variable(f"open{j}", 0, 1) for j in range(size)), *(amount(f"flow{j}") for j in range(size)))
    capacities, rows = [rng.randint(3, 20) for _ in range(size)], []
    for j, capacity in enumerate(capacities):
        big = rng.choice([capacity, capacity, 10**4, 10**9])
        rows.append(Constraint(f"link{j}", Linear((j, size + j), (-big, 1)), upper=0))
        rows += [Constraint(f"most{j}", Linear((size + j,), (3,)), upper=3 * capacity - 1)] if big > capacity else []
    yields = [Fraction(rng.randint(7, 10), 10) for _ in range(size)]
    demand = Fraction(sum(capacities) * rng.randint(2, 5), 10)
    rows.append(Constraint("demand", linear([0] * size + yields), demand, rng.choice([None, demand])))

    def objective(i):
        charges, rates = ([rng.randint(0, top) for _ in range(size)] for top in (30, rng.choice([9, 9, 9, 0])))
        return Objective(f"z{i}", rng.choice(["min", "min", "max"]), linear(charges + rates), 1 if any(rates) else None)

    return _measured(rng, Model(variables, tuple(map(objective, range(rng.randint(2, 3)))), tuple(rows)))


def finish_times(rng):
    """Return jobs for two machines, with the finish and its lateness as amounts. These often lie on a grid."""
    hours = [Fraction(rng.randint(1, 12), rng.choice([1, 1, 1, 2])) for _ in range(3)]
    variables = (*(Variable(f"first{j}", 0, 1) for j in range(3)), amount("finish"), amount("late"))
    rows = (
        Constraint("one", linear([*hours, -rng.choice([1, 1, 2])]), upper=0),
        Constraint("two", linear([*hours, 1]), sum(hours)),
        Constraint("due", linear([0, 0, 0, rng.choice([1, 1, 2]), -rng.choice([1, 1, 3])]), upper=rng.randint(3, 12)),
        Constraint("end", linear([0, 0, 0, 1, 1]), upper=200),
    )

    def objective(i):
        rates = [rng.choice([0, 1, 1, 3, 3, 3, -1]), rng.randint(0, 2)]
        return Objective(f"z{i}", "min", linear([rng.randint(0, 9) for _ in hours] + rates), Fraction(1, 10))

    return _measured(rng, Model(variables, tuple(map(objective, range(rng.randint(2, 3)))), rows))


MIXED = (awkward_mixed, fixed_charges, finish_times)


def _measured(rng, model):
    """Make the resolutions finer, by as much as a default one is."""
    finer = rng.choice([1, 1, 100, 10**5])
    objectives = (changed(o, resolution=o.resolution and ratio(o.resolution, finer)) for o in model.objectives)
    return changed(model, objectives=tuple(objectives))


def without_resolutions(rng, model):
    """Leave each objective that must be measured to its default."""
    objectives = (o if model.is_on_a_step(o.expression) else changed(o, resolution=None) for o in model.objectives)
    return changed(model, objectives=tuple(objectives))


def with_open_amounts(rng, model):
    """Add continuous variables without bounds that cost nothing: a surplus, and a pair that cancel in a row."""
    size = len(model.variables)
    j, variables = rng.randrange(size), list(model.variables)
    rows = [
        Constraint("surplus", linear([*[1] * size, -1]), upper=0),
        Constraint("cancel", Linear((size + 1, size + 2), (1, -1)), 0, 0),
    ]
    if j in model.continuous:
        limits = variables[j].lower, variables[j].upper
        rows.append(Constraint("hidden", Linear((j, size + 1, size + 2), (1, 1, -1)), *limits))
        variables[j] = changed(variables[j], lower=None, upper=None)
    variables += [amount("s"), amount("u", None), amount("v", None)]
    return changed(model, variables=tuple(variables), constraints=(*model.constraints, *rows))


def with_accounts(rng, model):
    """Add amounts that cost nothing: a count that an equation makes whole, and a surplus and a shortage that cancel."""
    size = len(model.variables)
    rows = (
        Constraint("count", Linear((2, 4, 5, size), (1, 1, 1, -1)), 0, 0),
        Constraint("balance", Linear((0, 3, size + 1, size + 2), (2, 3, 1, -1)), 2, 3),
    )
    amounts = amount("count", 0, 3), amount("shortage"), amount("surplus")
    return changed(model, variables=(*model.variables, *amounts), constraints=(*model.constraints, *rows))


def with_larger_stocks(rng, model):
    """Draw identical bins again, so that each can take several of an item."""
    return identical_bins(rng, shapes=((2, 3, 2), (2, 2, 4), (3, 2, 2)))


def with_identical_sites(rng, model):
    """Make all the sites of a model with fixed charges like the first, apart from perhaps the last."""
    size = len(model.variables) // 2
    like = range(max(size - rng.randint(0, 1), 2))

    def evened(total):
        terms = total.terms
        return linear([terms.get(j - j % size if j % size in like else j, 0) for j in range(2 * size)])

    rows, capacity = [], rng.randint(5, 12)
    for j in range(size):
        rows.append(Constraint(f"link{j}", Linear((j, size + j), (-capacity, 1)), upper=0))
    rows.append(
        Constraint("demand", linear([0] * size + [1] * size), Fraction(capacity * size * rng.randint(2, 7), 10))
    )
    objectives = [changed(o, expression=evened(o.expression)) for o in model.objectives]
    return changed(model, objectives=tuple(objectives), constraints=tuple(rows))


def with_one_of_two(rng, model):
    """Let x4 and x5, which no row tells apart, exclude each other."""
    return changed(model, constraints=(*model.constraints, Constraint("one", Linear((4, 5), (1, 1)), upper=1)))


def with_conflicts(rng, model):
    """Let three or four 0-1 variables exclude each other in pairs, which the relaxation evades with halves."""
    members = sorted(rng.sample(range(len(model.variables)), rng.randint(3, 4)))
    rows = [Constraint(f"pair{i}_{j}", Linear((i, j), (1, 1)), upper=1) for i, j in itertools.combinations(members, 2)]
    return changed(model, constraints=(*model.constraints, *rows))


def with_blurred_objectives(rng, model):
    """Mix huge and small coefficients in each objective, so that floats see ties where there are none."""

    def blurred(objective):
        huge = 10 ** rng.choice([15, 18, 22])
        numbers = [huge * rng.choice([0, 0, 1, -1, 3]) + rng.randint(-5, 5) for _ in model.variables]
        return changed(objective, expression=linear(numbers))

    return changed(model, objectives=tuple(map(blurred, model.objectives)))


def with_open_domain(rng, model):
    """Add unbounded variables that cost nothing. The plans stay the same in the model's own variables."""
    size, variables = len(model.variables), list(model.variables)
    way = rng.choice(["surplus", "surplus", "line", "far"])
    if way == "line":
        # A variable's bounds become a row with two free variables that cancel, which propagation cannot see through.
        j = rng.randrange(size)
        rows = [
            Constraint("hidden", Linear((j, size, size + 1), (1, 1, -1)), variables[j].lower, variables[j].upper),
            Constraint("cancel", Linear((size, size + 1), (1, -1)), 0, 0),
        ]
        variables[j] = changed(variables[j], lower=None, upper=None)
        variables += [Variable("u", None, None), Variable("v", None, None)]
    else:
        # One variable lies beyond the smallest trial box, and one can grow for ever, or beyond what floats hold.
        rows = [
            Constraint("distant", Linear((0, size), (100, -1)), upper=0),
            Constraint("surplus", linear([*[1] * size, 0, -1]), upper=0),
        ]
        variables += [
            Variable("u", 0, 1000),
            Variable("v", 0, None if way == "surplus" else 10 ** rng.choice([9, 400])),
        ]
    return changed(model, variables=tuple(variables), constraints=(*model.constraints, *rows))
