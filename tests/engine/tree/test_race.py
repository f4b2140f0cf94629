"""Which kernel leads, and for how long. The fuzzer holds the answers of real races against brute force."""

from functools import partial
from itertools import product

import pytest

from paretrail.engine.generators import drain
from paretrail.engine.hints import Hints, Lead
from paretrail.engine.solver import Cores, Progress, Result
from paretrail.engine.tree.race import TURN, race
from paretrail.engine.tree.search import _first_lead

from support.programs import aim, space_of

SPACE = space_of([(0, 1)] * 2, [], [[1, 0], [0, 1]])


def raced(lead, ties, dense, sparse, cores=Cores(), sparse_pauses=1):
    """Race searches that need so many turns. Return the next lead, and the kernels in the order of their start."""
    started = []

    def entrant(name, turns, pauses=1):
        def search(hints):
            started.append(name)
            yield from (Progress(effort=TURN * (k + 1) // pauses) for k in range(turns * pauses))
            return Result("infeasible", None, hints)

        return search

    program = aim(SPACE, 1, 1, ties=ties)
    entrants = entrant("dense", dense), entrant("sparse", sparse, sparse_pauses)
    result = drain(race(program, *entrants, lead, Hints(), cores))
    return result.hints.lead, started


def test_it_takes_two_losses_in_a_row_to_change_the_leader():
    lead = Lead(False, 0)
    for dense, is_sparse in [(99, False), (1, False), (99, False), (99, True)]:
        lead, _ = raced(lead, "sum", dense, 2)
        assert lead.is_sparse == is_sparse
    assert raced(lead, "sum", 0, 2)[1] == ["sparse"]


@pytest.mark.parametrize(("dense", "next_leader"), [(1, "dense"), (99, "sparse")])
def test_a_lead_that_was_won_in_the_payoff_table_is_put_to_the_test_at_the_first_step(dense, next_leader):
    lead = Lead(False, 0)
    for leader in ("dense", "dense", "sparse"):
        lead, started = raced(lead, "order", 99, 2)
        assert started[0] == leader
    for leader in ("dense", next_leader):
        lead, started = raced(lead, "sum", dense, 2)
        assert started[0] == leader


@pytest.mark.parametrize("is_sparse", [False, True])
def test_a_race_ends_the_same_when_the_kernels_take_their_turns_at_once(is_sparse):
    widths = []

    def at_once(tasks):
        widths.append(len(tasks))
        return [task() for task in tasks]

    for dense, sparse in product(range(0, 60, 7), repeat=2):
        race_of = partial(raced, Lead(is_sparse, 0), "sum", dense, sparse)
        assert race_of(Cores(2, at_once)) == race_of(Cores())
    assert set(widths) == {2}


@pytest.mark.parametrize(("row", "kernels"), [([1, 1, -1], ["dense"]), ([3, 5, 7], ["dense", "sparse"])])
def test_the_sparse_kernel_is_called_in_later_where_the_rows_only_count(row, kernels):
    region = space_of([(0, 1)] * 3, [(None, row, 1)] * 9, [[1, 1, 1]]).feasible_set
    assert raced(_first_lead(region), "order", 10, 99)[1] == kernels


def test_a_kernel_that_pauses_more_often_gets_no_less_effort():
    for dense, sparse in product(range(0, 60, 7), repeat=2):
        race_of = partial(raced, Lead(False, 0, has_lost=True), "sum", dense, sparse)
        assert race_of(sparse_pauses=10)[0].is_sparse == race_of()[0].is_sparse


@pytest.mark.parametrize(("weighing", "corner"), [(1, "dense"), (10, "sparse")])
def test_the_sparse_kernel_leads_the_corners_of_a_larger_model_whose_rows_weigh(weighing, corner):
    rows = [(None, range(1, 101), 99)] * weighing + [(None, [1, 1] + [0] * 98, 1)] * 40
    lead = _first_lead(space_of([(0, 1)] * 100, rows, [[1] * 100]).feasible_set)
    assert raced(lead, "order", 1, 1)[1] == [corner]
    assert raced(lead, "sum", 1, 1)[1] == ["dense"]
