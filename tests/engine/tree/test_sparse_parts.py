"""The sparse kernel's parts, one at a time, against exact arithmetic."""

import itertools
import math
import random
from fractions import Fraction

import numpy
import pytest

from paretrail.engine.generators import drain
from paretrail.engine.lp.revised import SparseLp, maximise
from paretrail.engine.problem.model import Plan
from paretrail.engine.tree.sparse import workspace
from paretrail.engine.tree.sparse.exact_node import is_empty
from paretrail.engine.tree.sparse.formulation import formulate, rounded_down
from paretrail.engine.tree.sparse.goal import Goal
from paretrail.engine.tree.sparse.handle import Handle
from paretrail.engine.tree.sparse.prepared import prepare
from paretrail.engine.tree.sparse.statement import state
from paretrail.engine.tree.stage import Stage

from support.programs import space_of

SEEDS = range(20)


def random_space(seed, size, rows):
    """Sparse rows of both signs and both senses, which one point meets."""
    rng = random.Random(seed)
    bounds = [(0, rng.choice([1, 1, 1, 2])) for _ in range(size)]
    inside, lines = [rng.randint(*pair) for pair in bounds], []
    for _ in range(rows):
        row = [rng.randint(-9, 30) * (rng.random() < 5 / size) for _ in range(size)]
        row = [a // (math.gcd(*row) or 1) for a in row]  # or its limit would be rounded, which the exact one is not
        value, room = sum(map(int.__mul__, row, inside)), rng.randint(0, 9)
        lower, upper = rng.choice([(None, value + room)] * 4 + [(value - room, None), (value - room, value + room)])
        lines += [(lower, row, upper)] if any(row) else []
    return space_of(bounds, lines, [[rng.randint(-3, 20) for _ in range(size)]])


def loaded(form):
    handle, goal = Handle(form, with_cuts=True), Goal(form.totals, Stage((0, None), (None, None), True, True))
    goal.write(handle.w.cutoff, None, None)
    handle.load(goal)
    handle.w.stops_at_root = 1
    return handle


def relaxed(handle):
    """Return whether the root's relaxation is fractional."""
    while (status := handle.search(handle.w.slice)) == workspace.PAUSED:
        pass
    assert status in (workspace.RELAXED, workspace.CANDIDATE)
    return status == workspace.RELAXED


def searched(handle, nodes):
    """Go on for so many nodes, passing over every point."""
    w = handle.w
    w.stops_at_root = 0
    while (status := handle.search(handle.w.slice)) != workspace.FINISHED and w.node_count < nodes:
        if status == workspace.CANDIDATE:
            w.phase = workspace.SELECT


def lines_of(form):
    """Each row's entries, in fractions."""
    spans = itertools.pairwise(form.start.tolist())
    return [
        dict(zip(form.column[a:b].tolist(), map(Fraction, form.value[a:b].tolist()), strict=True)) for a, b in spans
    ]


def with_totals(form, x):
    """Put the totals' columns, each by the row that defines it, before the values of the others."""
    point, lines = [0] * form.first_decision + list(x), lines_of(form)
    for k in range(len(form.totals)):
        line, side = lines[form.objectives + k], form.lower[form.columns + form.objectives + k]
        point[k] = (Fraction(side) - sum(a * point[j] for j, a in line.items())) / line[k]
    return point


def points_of(space, form):
    """Every feasible point, in the kernel's columns."""
    box = itertools.product(*(range(upper + 1) for upper in space.feasible_set.upper))
    return [with_totals(form, x) for x in box if space.feasible_set.admits(Plan.of(x))]


def matrix_of(form):
    """The rows over all the variables, of which each sums to zero."""
    matrix = numpy.hstack((numpy.zeros((len(form.flags), form.columns)), -numpy.eye(len(form.flags))))
    matrix[form.rows_of_entries(), form.column] = form.value
    return matrix


def is_within(form, point):
    """Whether a point meets the bounds and every row but those that only steer."""
    activities = [sum(a * point[j] for j, a in line.items()) for line in lines_of(form)]
    checked = itertools.chain(enumerate(point), list(enumerate(activities, form.columns))[form.objectives :])
    return all(float(form.lower[k]) <= value <= float(form.upper[k]) for k, value in checked)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_simplex_reaches_the_exact_optimum_and_its_factors_invert_the_basis(seed):
    space = random_space(seed, 60, 45)
    region, (gain,), form = space.feasible_set, space.objectives, formulate(state(space))
    handle = loaded(form)
    while (status := handle.run(workspace.RELAX)) == workspace.PAUSED:
        pass
    lp, size = handle.w.lp, len(form.lower)
    basic, values = numpy.flatnonzero(lp.slot[:size] >= 0), lp.value[:size].copy()
    values[basic] = lp.basic_value[lp.slot[basic]]
    exact = SparseLp(60, [(row.form.variables, row.form.coefficients) for row in region.rows])
    sides = [*region.lower, *(row.lower for row in region.rows)], [*region.upper, *(row.upper for row in region.rows)]
    vertex = drain(maximise(exact, *sides, gain.terms, None))
    best = float(sum(a * vertex.values[j] for j, a in gain.terms.items()))
    assert status == workspace.RELAXED and lp.iterations > 10
    assert values[form.first_decision + numpy.array(gain.variables)] @ gain.coefficients == pytest.approx(best, 1e-4)
    activities = numpy.bincount(form.rows_of_entries(), form.value * values[form.column])
    assert activities == pytest.approx(values[form.columns :], abs=1e-6)
    matrix, movable = matrix_of(form), numpy.flatnonzero(lp.side[:size])
    for k in basic[basic < form.columns]:
        handle.w.branching.chosen = 2 * k
        handle.run(workspace.TABLEAU_ROW)
        row = -lp.pivot_row[form.columns : size] @ matrix
        assert numpy.abs(row[basic]) == pytest.approx((basic == k) * 1.0, abs=1e-8)
        assert lp.pivot_row[movable] == pytest.approx(row[movable], abs=1e-8)


def test_each_round_of_cuts_keeps_every_point_and_removes_the_vertex():
    cuts = 0
    for seed in SEEDS:
        form = formulate(state(space := random_space(seed, 8, 4)))
        handle, points = loaded(form), points_of(space, form)
        for _ in range(4):
            if relaxed(handle):
                vertex = handle.w.lp.value[: form.columns].tolist()
                cuts += (added := handle.run(workspace.SEPARATE))
                now = handle.formulation(with_basis=False)
                assert all(is_within(now, point) for point in points), seed
                for line, limit in list(zip(lines_of(now), now.upper[now.columns :], strict=True))[::-1][:added]:
                    assert sum(a * vertex[j] for j, a in line.items()) > limit, seed
    assert cuts > 2 * len(SEEDS)


def test_cuts_from_below_the_root_keep_every_point_of_the_root():
    cuts = 0
    for seed in SEEDS:
        form = formulate(state(space := random_space(seed, 9, 5)))
        handle = loaded(form)
        w = handle.w
        handle.cut_below_root()
        w.schedule.next_node, w.schedule.least_interval, w.schedule.share = 0, 1, 1.0
        searched(handle, 60)
        now = handle.formulation(with_basis=False)
        assert all(is_within(now, point) for point in points_of(space, form)), seed
        cuts += len(now.flags) - now.model_rows
    assert cuts > 2 * len(SEEDS)


def test_a_long_row_that_binds_does_not_hide_the_cuts_of_the_short_ones():
    """In each trio any two columns add up to at most 3, so all add up to at most 4. No single row shows that."""
    trios, rng = 12, random.Random(0)

    def row(trio, *entries):
        return [0] * 3 * trio + list(entries) + [0] * 3 * (trios - trio - 1)

    rows = [(None, row(t, *entries), 3) for t in range(trios) for entries in ((1, 1, 0), (1, 0, 1), (0, 1, 1))]
    budget = [rng.randint(10, 19) for _ in range(3 * trios)]
    gains = [rng.randint(20, 25) for _ in budget]
    space = space_of([(0, 3)] * 3 * trios, [*rows, (None, budget, 7 * sum(budget) // 5)], [gains])
    handle = loaded(formulate(state(space)))
    assert relaxed(handle)
    handle.w.cuts.longest = 3
    assert handle.run(workspace.SEPARATE) > 0
    assert handle.w.cuts.edge_count == 1


@pytest.mark.parametrize("seed", SEEDS)
def test_rationals_tell_a_level_that_the_relaxation_reaches_from_the_next_float(seed):
    space = random_space(seed, 20, 12)
    region, (gain,), form = space.feasible_set, space.objectives, formulate(state(space))
    exact = SparseLp(20, [(row.form.variables, row.form.coefficients) for row in region.rows])
    sides = [*region.lower, *(row.lower for row in region.rows)], [*region.upper, *(row.upper for row in region.rows)]
    values = drain(maximise(exact, *sides, gain.terms)).values
    level = rounded_down(with_totals(form, values)[0])
    handle = loaded(form)
    drain(handle.solve_alone(Goal(form.totals, Stage((0, None), (None, None), True, True)), None))
    for floor, is_beyond in ((level, False), (math.nextafter(level, math.inf), True)):
        assert drain(is_empty(handle, numpy.array([floor, -workspace.INFINITE]))) == is_beyond


@pytest.mark.parametrize("probing", [False, True])
def test_presolve_keeps_just_the_same_points(probing):
    removed = 0
    for seed in SEEDS:
        form = formulate(state(space := random_space(seed, 8, 7)))
        handle, points = Handle(form), [point[form.first_decision :] for point in points_of(space, form)]
        assert handle.presolve(probing)
        small, found = handle.formulation(with_basis=False), []
        first = small.first_decision
        ranges = (range(int(small.lower[j]), int(small.upper[j]) + 1) for j in range(first, small.columns))
        for point in (with_totals(small, x) for x in itertools.product(*ranges)):
            if is_within(small, point):
                found.append(handle.in_original_columns(numpy.array(point, float))[first:].tolist())
        assert found == points, seed
        removed += form.columns - small.columns
    assert removed > len(SEEDS) / 2


def test_cuts_that_another_tree_gives_are_taken_up_and_keep_every_point():
    adopted = 0
    for seed in SEEDS:
        form = formulate(state(space := random_space(seed, 9, 5)))
        giver, taker = loaded(form), loaded(form)
        giver.w.slice = taker.w.slice = 1
        giver.cut_below_root()
        giver.w.schedule.next_node, giver.w.schedule.least_interval, giver.w.schedule.share = 0, 1, 1.0
        searched(giver, 8)
        giver.give_cuts([taker])
        assert giver.give_cuts([taker]) == 0
        taker.w.plunge = workspace.NEVER  # cuts are taken up when a plunge ends
        searched(taker, 60)
        now = taker.formulation(with_basis=False)
        assert all(is_within(now, point) for point in points_of(space, form)), seed
        adopted += len(now.flags) - now.model_rows
    assert adopted > len(SEEDS)


def test_pauses_do_not_change_the_branch_that_strong_branching_chooses():
    interrupted = 0
    for seed in SEEDS:
        form, roots = formulate(state(random_space(seed, 30, 20))), []
        for effort in (1, 10**9):
            w = (handle := loaded(form)).w
            w.stops_at_root, w.branching.reliability = 0, 2.0
            while w.outline.count == 1 and handle.search(effort) == workspace.PAUSED:
                interrupted += w.phase == workspace.CHOOSE and w.branching.weighed > 0
            roots.append((w.outline.columns[0], w.outline.splits[0]))
        assert roots[0] == roots[1], seed
    assert interrupted > len(SEEDS)


def test_with_nothing_else_known_the_column_in_most_rows_is_branched_on():
    """Three pairs exclude each other, so all are a half. Only column 1 is in the other rows."""
    pairs = [(None, [int(j != left_out) for j in range(3)] + [0] * 4, 1) for left_out in range(3)]
    others = [(None, [0, 1, 0] + [int(j == k) for j in range(4)], 1) for k in range(4)]
    form = formulate(state(space_of([(0, 1)] * 7, pairs + others, [[9, 9, 9, -1, -1, -1, -1]])))
    searched(handle := loaded(form), 2)
    assert handle.w.outline.columns[0] == form.first_decision + 1


def test_growing_one_store_keeps_its_contents_and_moves_no_other():
    tree = loaded(formulate(state(random_space(0, 9, 5)))).w.tree
    before, links = len(tree.node_value), tree.link_value
    tree.node_value[:] = range(before)
    tree.resize({"nodes": 4 * before})
    assert tree.node_value.tolist() == [*range(before), *[0] * (3 * before)]
    assert tree._node_value == tree.node_value.ctypes.data
    assert tree._link_value == links.ctypes.data


def test_reduced_costs_are_right_at_every_node_though_pivots_pass_over_fixed_columns():
    passed_over = 0
    for seed in SEEDS:
        handle = loaded(form := formulate(state(random_space(seed, 16, 14))))
        lp, matrix, size = handle.w.lp, matrix_of(form), len(form.lower)
        handle.w.slice = 1
        for nodes in range(2, 40):
            searched(handle, nodes)
            right = lp.cost[:size] - lp.reduced[form.columns : size] @ matrix
            is_wrong = numpy.abs(lp.reduced[:size] - right) > 1e-6
            assert not lp.side[:size][is_wrong].any(), seed
            passed_over += is_wrong.any()
    assert passed_over > len(SEEDS)


def test_a_node_takes_its_basis_to_a_tree_that_has_the_same_cuts_in_another_order():
    with_binding_cuts = 0
    for seed in SEEDS:
        cut = loaded(formulate(state(random_space(seed, 30, 20))))
        if not (relaxed(cut) and cut.run(workspace.SEPARATE) > 1):
            continue
        form = cut.formulation()
        giver, taker, bare = loaded(form), loaded(with_cuts(form, -1)), loaded(with_cuts(form, 0))
        giver.w.slice = 1
        searched(giver, 12)
        for partner in (taker, bare):
            giver.give_nodes(partner)
            t, size = partner.w.tree, form.columns + partner.w.matrix.rows
            width = form.columns + partner.w.matrix.row_capacity
            numbers = t.node_basis[t.heap[: t.heap_size]]
            assert partner is bare or (numbers >= 0).all(), seed
            for number in numbers[numbers >= 0]:
                is_basic = t.bases[number * width :][:size] > workspace.AT_UPPER
                assert numpy.linalg.cond(matrix_of(partner.form)[:, is_basic]) < 1e12, seed
                assert is_basic.sum() == partner.w.matrix.rows, seed
                with_binding_cuts += not is_basic[form.columns + form.model_rows :].all()
    assert with_binding_cuts > 5


def with_cuts(form, direction):
    """The same root with its cuts in reverse, or with none."""
    rows = [*range(form.model_rows), *(range(form.model_rows, len(form.flags))[::direction] if direction else ())]
    entries = numpy.concatenate([numpy.arange(*form.start[row : row + 2]) for row in rows])
    variables = [*range(form.columns), *(form.columns + row for row in rows)]
    return form._replace(
        start=numpy.cumsum([0, *numpy.diff(form.start)[rows]]),
        column=form.column[entries],
        value=form.value[entries],
        flags=form.flags[rows],
        **{name: getattr(form, name)[variables] for name in ("lower", "upper", "steps", "basis", "origin")},
    )


def test_reductions_are_kept_under_another_scale_but_not_for_other_rows_or_objectives():
    def space(seed, weight=1, last=1, limit=0):
        rng = random.Random(seed)
        rows = [(1, [1, 1, 0, 0, 0, 0], 1), (None, [rng.randint(1, 9) for _ in range(6)], 12 + limit)]
        goals = [[weight * rng.randint(1, 9) for _ in range(6)], [*(rng.randint(-9, 9) for _ in range(5)), last]]
        return space_of([(0, 1)] * 6, rows, goals)

    for seed in SEEDS:
        earlier = prepare(space(seed))
        for change, is_kept in (({"weight": 7}, True), ({"last": -1}, False), ({"limit": 9}, False)):
            warm, cold = prepare(space(seed, **change), earlier), prepare(space(seed, **change))
            assert (warm.eliminated is earlier.eliminated) == is_kept
            assert (warm.statement, warm.eliminated) == (cold.statement, cold.eliminated)
            assert cold.eliminated


def test_every_kept_conflict_holds_at_every_point_though_its_cuts_come_and_go():
    kept = 0
    for seed in SEEDS:
        form = formulate(state(space := random_space(seed, 9, 5)))
        points, w = points_of(space, form), (handle := loaded(form)).w
        w.cutoff.tying[0] = w.cutoff.beating[0] = max(point[0] for point in points)
        w.domain.is_queued[:] = w.slice = 1  # or propagation would close the nodes, and leave no proof
        handle.cut_below_root()
        w.schedule.next_node, w.schedule.least_interval, w.schedule.share = 0, 1, 1.0
        searched(handle, 60)
        c, columns = w.conflicts, range(form.columns)
        for place, point in itertools.product(range(c.count), (p for p in points if p[0] >= w.cutoff.tying[0])):
            g, errors = (list(map(Fraction, x[place * c.width :][: form.columns])) for x in (c.coefficients, c.errors))
            assert Fraction(c.constants[place]) + sum(g[j] * point[j] - errors[j] * abs(point[j]) for j in columns) <= 0
        kept += c.count * (w.schedule.added > 0)
    assert kept > len(SEEDS) / 2


def test_a_row_whose_weight_is_far_too_small_is_weighed_again_before_any_pivot():
    for seed in SEEDS:
        form, bases = formulate(state(random_space(seed, 60, 45))), []
        for share in (1e-6, 1e-9):
            lp = (handle := loaded(form)).w.lp
            lp.weight[:] *= share
            handle.w.slice = 0
            handle.run(workspace.RELAX)
            assert lp.iterations == 1 <= lp.second_choices
            bases.append(lp.factor.basic[: lp.factor.size].tolist())
        assert bases[0] == bases[1]
