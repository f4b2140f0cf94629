"""The exact revised simplex. Every answer carries a proof, which is checked here in Python's own fractions."""

import random
from collections import Counter
from fractions import Fraction

import pytest
from scipy.optimize import linprog

from paretrail.engine.generators import Draining, drain
from paretrail.engine.lp import pivot_rules
from paretrail.engine.lp.basic_solution import optimal_values
from paretrail.engine.lp.rationals import Meter, to_number, to_rational
from paretrail.engine.lp.revised import AT_LOWER, AT_UPPER, BASIC, SparseLp, maximise
from paretrail.engine.lp.sparse_basis import SparseBasis


def with_rows(lp, x):
    return [*x, *(sum(a * x[j] for j, a in zip(*row, strict=True)) for row in lp.rows)]


def bound_from(lp, lower, upper, objective, multipliers):
    costs = Counter(objective)
    for i, y in multipliers.items():
        costs[lp.columns + i] = y
        for j, a in zip(*lp.rows[i], strict=True):
            costs[j] -= y * a
    return sum(cost * (upper[k] if cost > 0 else lower[k]) for k, cost in costs.items() if cost)


def check(lp, lower, upper, objective, vertex):
    """Check a vertex's proof, and return the maximum or else the status."""
    for number in (*vertex.values, *vertex.multipliers.values(), *vertex.ray.values()):
        assert type(number) is (int if number.denominator == 1 else Fraction) and type(number.numerator) is int
    assert vertex.basis.count(BASIC) == len(lp.rows)
    if vertex.status == "infeasible":
        assert bound_from(lp, lower, upper, {}, vertex.multipliers) < 0
        return vertex.status
    for value, low, high, state in zip(with_rows(lp, vertex.values), lower, upper, vertex.basis, strict=True):
        assert (low is None or low <= value) and (high is None or value <= high)
        assert state == BASIC or value == (high if state == AT_UPPER else low or 0)
    if vertex.status == "unbounded":
        ray = [vertex.ray.get(j, 0) for j in range(lp.columns)]
        assert sum(c * ray[j] for j, c in objective.items()) > 0
        assert all((upper if rate > 0 else lower)[k] is None for k, rate in enumerate(with_rows(lp, ray)) if rate)
        return vertex.status
    value = sum(c * vertex.values[j] for j, c in objective.items())
    assert value == bound_from(lp, lower, upper, objective, vertex.multipliers)
    return value


def draw(rng, n, m, density=0.6, size=3, loose=0.2):
    """Draw a program around a point at which many bounds are tight, so that most are degenerate."""
    patterns = [[j for j in range(n) if rng.random() < density] for _ in range(m)]
    rows = [(pattern, [rng.randint(-size, size) for _ in pattern]) for pattern in patterns]
    lp = SparseLp(n, [rng.choice(rows) if rng.random() < 0.1 else row for row in rows])
    lower, upper = [], []
    for value in with_rows(lp, [rng.choice([0, 0, 1, -2, Fraction(1, 3)]) for _ in range(n)]):
        value += rng.randint(-3, 3) if rng.random() < loose else 0
        lower.append(None if rng.random() < 0.45 else value - rng.choice([0, 0, 1, 4]))
        upper.append(None if rng.random() < 0.45 else value + rng.choice([0, 0, Fraction(1, 2), 4]))
    return lp, lower, upper, {j: rng.choice([0, 1, -1, 5, Fraction(-2, 7)]) for j in range(n)}


@pytest.fixture
def pivots(monkeypatch):
    made, pivot = [], SparseBasis.pivot
    monkeypatch.setattr(SparseBasis, "pivot", lambda self, *how: made.append(how[:2]) or pivot(self, *how))
    return made


@pytest.mark.slow
@pytest.mark.parametrize("max_stall", [0, 2, pivot_rules.MAX_STALL])
def test_any_hint_leads_to_the_same_proven_answer(max_stall, monkeypatch):
    monkeypatch.setattr(pivot_rules, "MAX_STALL", max_stall)
    rng, seen = random.Random(max_stall), Counter()
    for _ in range(130):
        program = draw(rng, rng.randint(0, 9), rng.randint(0, 9), size=rng.choice([1, 3, 3, 10**400]))
        size = len(program[1])
        hints = [None, bytes([BASIC]) * size, bytes(rng.choices([AT_LOWER, AT_UPPER, BASIC], k=size))]
        vertices = [drain(maximise(*program, hint)) for hint in hints]
        assert len({check(*program, vertex) for vertex in vertices}) == 1
        seen[vertices[0].status] += 1
        feasible = drain(maximise(*program, hints[2], feasible_is_enough=True))
        assert check(*program[:3], {}, feasible) == ("infeasible" if vertices[0].status == "infeasible" else 0)
    assert min(seen[status] for status in ("optimal", "infeasible", "unbounded")) >= 10


def test_a_larger_program_agrees_with_scipy_and_its_basis_needs_no_pivot(pivots):
    lp, lower, upper, objective = draw(random.Random(1), 90, 70, density=0.06, size=50, loose=0)
    lower[:90] = [-9 if low is None else low for low in lower[:90]]
    upper[:90] = [9 if high is None else high for high in upper[:90]]
    vertex = drain(maximise(lp, lower, upper, objective))
    equations = [[0] * 160 for _ in lp.rows]
    for i, row in enumerate(lp.rows):
        for j, a in [*zip(*row, strict=True), (90 + i, -1)]:
            equations[i][j] = a
    costs = [-objective.get(k, 0) for k in range(160)]
    theirs = linprog(costs, A_eq=equations, b_eq=[0] * 70, bounds=list(zip(lower, upper, strict=True)))
    assert check(lp, lower, upper, objective, vertex) == pytest.approx(-theirs.fun)
    assert len(pivots) > 30
    pivots.clear()
    assert drain(maximise(lp, lower, upper, objective, vertex.basis)) == vertex
    assert not pivots


def test_a_basis_that_is_infeasible_by_a_hair_takes_one_pivot(pivots):
    hair = Fraction(1, 10**30)
    lp = SparseLp(2, [([0, 1], [1, 1]), ([0, 1], [1, -1])])
    hint = bytes([BASIC, BASIC, AT_UPPER, AT_UPPER])
    vertex = drain(maximise(lp, [0, 0, None, None], [None, None, 1, 1 + hair], {0: 2, 1: 1}, hint))
    assert (vertex.values, vertex.multipliers, pivots) == ([1, 0], {0: 2}, [(3, 1)])


def test_beales_cycling_example_ends():
    lp = SparseLp(4, [([0, 1, 2, 3], [25, -6000, -4, 900]), ([0, 1, 2, 3], [25, -4500, -1, 150]), ([2], [1])])
    program = lp, [0] * 4 + [None] * 3, [None] * 4 + [0, 0, 1], {0: 75, 1: -15000, 2: 2, 3: -600}
    assert check(*program, drain(maximise(*program))) == 5


def test_a_knapsack_is_relaxed_in_one_long_step(pivots):
    rng, n = random.Random(0), 2000
    lp = SparseLp(n, [(range(n), [rng.randint(1, 999) for _ in range(n)])])
    program = lp, [0] * n + [None], [1] * n + [100 * n], {j: rng.randint(1, 999) for j in range(n)}
    assert check(*program, drain(maximise(*program))) > 0
    assert len(pivots) == 1


def test_a_long_chain_pauses_often():
    n = 5000
    lp = SparseLp(n, [([j, j + 1], [1, -1]) for j in range(n - 1)])
    hint = bytes([BASIC] * (n - 1) + [AT_UPPER] * n)
    run = Draining(maximise(lp, [None] * (2 * n - 1), [None] * (n - 1) + [7] + [1] * (n - 1), {0: 1}, hint))
    assert len(list(run)) > 20
    assert run.result.values == list(range(n + 6, 6, -1))


def test_odd_input():
    lp = SparseLp(1, [([0, 0], [1, 2])])
    assert drain(maximise(lp, [0, None], [None, 1], {0: 1})).values == [Fraction(1, 3)]
    assert drain(maximise(lp, [0, 2], [None, 1], {0: 1})).status == "infeasible"
    with pytest.raises(ValueError, match="an entry for each of 2"):
        drain(maximise(lp, [0], [1], {}))
    with pytest.raises(ValueError, match="sum of columns"):
        drain(maximise(lp, [0, 0], [1, 1], {1: 1}))


def test_a_basis_gives_its_values_at_once_just_if_the_simplex_would_take_no_step_from_it():
    rng, seen = random.Random(0), Counter()
    for _ in range(300):
        lp, lower, upper, objective = draw(rng, rng.randint(1, 6), rng.randint(1, 6))
        objective = {j: int(7 * gain) for j, gain in objective.items()}
        best = drain(maximise(lp, lower, upper, objective))
        other = drain(maximise(lp, lower, upper, {j: -gain for j, gain in objective.items()}))
        bounds = [[bound and to_rational(bound) for bound in side] for side in (lower, upper)]
        for basis in (best.basis, other.basis, bytes(rng.sample(best.basis, len(best.basis)))):
            values = drain(optimal_values(drain(lp.matrix(Meter())), *bounds, objective, basis, Meter()))
            vertex = drain(maximise(lp, lower, upper, objective, basis))
            rests = [(upper if side == AT_UPPER else lower)[k] for k, side in enumerate(basis) if side != BASIC]
            if values is not None:
                assert vertex.status == "optimal"
                assert [to_number(values.get(j, 0)) for j in range(lp.columns)] == vertex.values
            else:
                assert vertex.status != "optimal" or vertex.basis != basis or None in rests
            seen[values is None] += 1
    assert min(seen.values()) > 100
