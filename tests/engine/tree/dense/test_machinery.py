"""What only larger searches use: pauses, cuts, propagation, shared tableaus and the record of the nodes."""

import random

import numpy
import pytest

from benchmarks.instances import FAMILIES
from paretrail import Model, Session, verify
from paretrail.api.session import store_of
from paretrail.engine.events.trace import BoundsNarrowed, CutAdded, CutDropped, NodesExplored
from paretrail.engine.hints import Hints
from paretrail.engine.proofs.check_derivation import CutChecker
from paretrail.engine.tree import node_record
from paretrail.engine.tree.dense import cutoff_search, handle, lexicographic
from paretrail.engine.tree.dense.spare import Spare

from support.programs import aim, best_rank, finish, plans_within, random_program, random_space, rank_of, space_of
from support.seeds import unreached

SIZES = {
    "knapsack": 30,
    "multi-knapsack": 20,
    "assignment": 18,
    "covering": 120,
    "packing": 24,
    "partitioning": 60,
    "facility-location": 6,
    "general": 8,
    "lot-sizing": 5,
}
ROOT_CUTS = {"knapsack": {"cover"}, "multi-knapsack": {"cover"}, "packing": {"clique"}, "partitioning": {"clique"}}
"""The other families' relaxations violate no cover or clique, so they test only the shared tableaus."""
WALK = ["aim ideal", "improve z1", "improve z2 by 10%", "require x0 + x1 + x2 <= 0", "improve z1", "undo"]


@pytest.fixture(autouse=True)
def no_race(monkeypatch):
    """These tests are of the dense kernel, so the sparse one must not finish first."""
    monkeypatch.setattr("paretrail.engine.tree.search.FEW_ROWS", 10**9)


@pytest.fixture
def restless(monkeypatch):
    """A pause after every step of the kernel."""
    monkeypatch.setattr(cutoff_search, "SLICE", 1)
    monkeypatch.setattr(handle, "SLICE", 1)


@pytest.fixture
def cutting(monkeypatch):
    monkeypatch.setattr(lexicographic, "WORTH_CUTTING", -1)
    monkeypatch.setattr(lexicographic, "GAP_SHARE", 10**9)


@pytest.fixture
def impatient(monkeypatch, restless):
    """Gomory's cuts are tried in every search, and kept if they do anything."""
    monkeypatch.setattr(lexicographic, "FIRST_PATIENCE", 0)
    monkeypatch.setattr(cutoff_search.CutoffSearch, "reach", 0)


def walk(model, method, path=None):
    with Session.create(Model(model), path, method=method) as session:
        answers = [(answer.outcome, answer.reference, answer.values) for answer in map(session.do, WALK)]
        store = store_of(session)
        return answers, [event for turn in store.history.turns for _, event in store.events(turn)]


def families_of_cuts(events):
    return {event.family for event in events if isinstance(event, CutAdded)}


def check_bounds_told(seed):
    """Check the answer and each bound on α, and count the bounds that came before any plan."""
    rng, early = random.Random(seed), 0
    space = random_space(rng)
    points = [space.at(plan) for plan in plans_within(space)]
    program = random_program(rng, space, points)
    (result, steps), best = finish(program), best_rank(program, points)
    assert rank_of(program, result) == best
    for bounds in (step.bounds for step in steps if best and isinstance(step, BoundsNarrowed)):
        assert bounds.alpha_lower is None or bounds.alpha_lower <= -best[0]
        assert bounds.alpha_upper is None or bounds.alpha_upper >= -best[0]
        early += bounds.alpha_lower is not None and bounds.alpha_upper is None
    return {"early": early}


@pytest.mark.parametrize("seed", range(300))
def test_pauses_change_no_answer_and_every_bound_told_is_true(seed, restless):
    check_bounds_told(seed)


def test_bounds_are_told_before_there_is_a_plan(restless):
    assert unreached({"early": 21}, check_bounds_told, range(300)) == {}


@pytest.mark.slow
@pytest.mark.parametrize("family", SIZES)
def test_cuts_and_shared_tableaus_give_the_answers_of_highs(family, cutting, monkeypatch):
    model = FAMILIES[family](SIZES[family], 2, 1)
    expected, _ = walk(model, "highs")
    for threshold in (handle.SHARING_THRESHOLD, 0):
        monkeypatch.setattr(handle, "SHARING_THRESHOLD", threshold)
        answers, events = walk(model, "tree")
        assert answers == expected
        assert families_of_cuts(events) == ROOT_CUTS.get(family, set())


@pytest.mark.parametrize(("family", "kind"), [("knapsack", "cover"), ("packing", "clique")])
@pytest.mark.parametrize("seed", range(4))
def test_the_trees_cuts_go_into_the_pool_and_remove_no_plan(seed, family, kind, cutting):
    model = FAMILIES[family](12, 2, seed)
    with Session.create(Model(model), method="tree") as session:
        plans = plans_within(store_of(session).state_of(0).problem.space)
    events = walk(model, "tree")[1]
    assert kind in families_of_cuts(events)
    for cut in (event.cut for event in events if isinstance(event, CutAdded)):
        terms = dict(zip(cut.variables, cut.coefficients, strict=True))
        assert all(sum(terms.get(j, 0) for j in plan.variables) >= cut.lower for plan in plans)


def check_cuts(seed):
    """Check the answers and the cuts of two searches in one space, and list the cuts' families."""
    rng, families = random.Random(seed), []
    space, hints = random_space(rng), Hints()
    plans, pool = plans_within(space), {}
    points = list(map(space.at, plans))
    for _ in range(2):
        program = random_program(rng, space, points)
        result, steps = finish(program, hints=hints)
        assert rank_of(program, result) == best_rank(program, points)
        hints = result.hints
        for event in steps:
            if isinstance(event, CutDropped):
                del pool[event.digest]
            elif isinstance(event, CutAdded):
                CutChecker(program).check(event, pool)
                row, pool[event.cut.digest] = event.cut.row(program), event.cut
                assert all(row.form.at(plan) >= row.lower for plan in plans)
                families.append(event.family)
    return families


@pytest.mark.parametrize("seed", range(500))
def test_gomorys_cuts_follow_from_their_rows_and_remove_no_plan(seed, impatient):
    check_cuts(seed)


@pytest.mark.slow
def test_those_searches_do_make_gomorys_cuts(impatient):
    assert unreached({"mixed": 31}, check_cuts, range(500)) == {}


@pytest.mark.slow
@pytest.mark.parametrize("family", ["lot-sizing", "general", "multi-knapsack"])
def test_a_walk_with_gomorys_cuts_gives_the_answers_of_highs_and_verifies(family, impatient, tmp_path):
    model = FAMILIES[family](SIZES[family], 2, 2)
    answers, events = walk(model, "tree", tmp_path / "a.trail")
    assert "mixed" in families_of_cuts(events)
    assert answers == walk(model, "highs")[0]
    assert verify(tmp_path / "a.trail").ok


@pytest.mark.slow
def test_gomorys_cuts_spare_a_long_production_plan_millions_of_nodes(tmp_path):
    answers, events = walk(FAMILIES["lot-sizing"](50, 2, 0), "tree", tmp_path / "a.trail")
    assert answers[0][0] == "done"
    assert sum(event.count for event in events if isinstance(event, NodesExplored)) < 100_000
    assert verify(tmp_path / "a.trail", time_limit=0).ok  # Its cuts are what is checked here.


@pytest.mark.parametrize("seed", range(500))
def test_every_search_leaves_a_record_that_can_be_read(seed, impatient):
    rng = random.Random(seed)
    space = random_space(rng)
    _, steps = finish(random_program(rng, space, list(map(space.at, plans_within(space)))))
    events = [step for step in steps if isinstance(step, NodesExplored)]
    assert len(list(node_record.decode(events))) == sum(event.count for event in events)


def test_the_record_is_a_whole_tree_with_every_node_counted():
    rng = random.Random(3)
    rows = [[rng.randint(1, 99) for _ in range(30)] for _ in range(4)]
    space = space_of([(0, 1)] * 30, [(None, rows[0], 700)], rows[1:])
    _, steps = finish(aim(space, 2000, 2000, 2000))
    events = [step for step in steps if isinstance(step, NodesExplored)]
    recorded = list(node_record.decode(events))
    assert len(recorded) == sum(event.count for event in events) > 20
    for node in recorded:
        halves = sorted((child.bound.side, child.bound.value) for child in recorded if child.parent == node.index)
        if node.outcome == "branched":
            assert halves == [("lower", 1), ("upper", 0)]
        else:
            assert not halves


def test_what_an_earlier_search_left_in_memory_changes_nothing(monkeypatch):
    def trace():
        with Session.create(Model(FAMILIES["packing"](24, 2, 1)), method="tree") as session:
            for command in WALK:
                session.do(command)
            store = store_of(session)
            return [event for turn in store.history.turns for _, event in store.events(turn)]

    with_spare = trace()
    assert sum(event.count for event in with_spare if isinstance(event, NodesExplored)) > 100
    for filling in (0.0, numpy.nan, 1e300):
        monkeypatch.setattr(Spare, "take", lambda _, words, filling=filling: numpy.full(3 * words, filling))
        assert trace() == with_spare


def test_two_searches_never_hold_the_same_spare_block():
    spare = Spare()
    spare.give(block := spare.take(100))
    assert spare.take(50) is block
    assert spare.take(50) is not block
    spare.give(block)
    assert len(spare.take(200)) == 200
