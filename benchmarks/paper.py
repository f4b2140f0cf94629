"""The paper's experiment (section 5): forty seeded problems of its five families, solved by cutting planes.

Everything here is a count, so the figures are the same on every machine, and the problems share its cores.
Run as `python -m benchmarks.paper`.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import chain
from random import Random
from unittest import mock

from attrs import evolve as changed
from attrs import frozen

from paretrail.api.solving.compiling import load_kernels
from paretrail.api.solving.solve import Solve
from paretrail.engine.cuts import rounds
from paretrail.engine.cuts.search import CUTS
from paretrail.engine.events.actions import Action, Aim, Improve, Open
from paretrail.engine.events.outcomes import makes_step
from paretrail.engine.hints import Hints
from paretrail.engine.problem.model import Constraint, Linear, Model, Objective, Variable
from paretrail.engine.solver import Solver
from paretrail.engine.solver_state import SolverState
from paretrail.engine.state import State
from paretrail.engine.tree.search import TREE

FAMILIES = ("0-1 knapsack", "integer knapsack", "multidimensional knapsack", "set covering", "set packing")
SIZES = (10, 15, 20, 30, 40, 60, 80, 100)
SMALL_SIZES, SMALL_SEEDS, SMALL_BUDGET = (10, 20, 30), 4, 300


def problem(family: str, size: int, seed: int, most: int = 100) -> Model:
    """Profits and weights run from 1 to `most`. A knapsack holds half of the weights' sum."""
    rng, sets = Random(f"{family} {size} {seed}"), family.startswith("set")

    def numbers() -> Linear:
        return Linear.of({j: rng.randint(1, most) for j in range(size)})

    def row(i: int) -> Constraint:
        if not sets:
            return Constraint(f"c{i}", weights := numbers(), upper=sum(weights.coefficients) // 2)
        members = Linear.of(dict.fromkeys(rng.sample(range(size), rng.randint(2, max(3, size // 4))), 1))
        return Constraint(f"c{i}", members, *((1, None) if family == "set covering" else (None, 1)))

    rows = min(40, size) if sets else rng.randint(2, 5) if family == "multidimensional knapsack" else 1
    return Model(
        tuple(Variable(f"x{j}", 0, None if family == "integer knapsack" else 1) for j in range(size)),
        tuple(Objective(f"z{i}", "min" if family == "set covering" else "max", numbers()) for i in range(2 + seed % 2)),
        tuple(map(row, range(rows))),
    )


def solved(state: State | None, action: Action, solver: Solver) -> tuple[State, bool]:
    """The last state, and whether it is a new step."""
    solve = Solve(state, action, Hints(), solver)
    while solve.result is None:
        solve.advance()
    return solve.result[0], makes_step(solve.events[-1])


def opened(model: Model) -> State:
    """With no basis and no pool. The payoff table is no part of the experiment, so the tree search solves it."""
    return changed(solved(None, Open(model, "none"), TREE)[0], solver_state=SolverState())


def answer(state: State, stepped: bool) -> object:
    return (state.reference, state.values) if stepped else None


@frozen
class Test:
    right: bool
    """Both runs give the tree search's answer."""
    carried: SolverState
    cold: SolverState
    first: bool


def actions(state: State) -> Iterator[Action]:
    """A reference, a directional search from it, a second reference nearby, and a search the other way."""
    payoff, names = state.problem.payoff, list(state.model.objective_at)
    yield from (Aim(ideal=True), Improve("z0"), Improve("z0"))
    nearby = (payoff.ideal[0], payoff.ideal[1] + payoff.ranges[1] // 10, *payoff.ideal[2:])
    yield from (Aim(tuple(zip(names, nearby, strict=True))), Improve("z1"), Improve("z1"))


def tests(model: Model) -> list[Test]:
    state, done = opened(model), []
    for number, action in enumerate(actions(state)):
        bare = changed(state, solver_state=SolverState())
        carried, tree = solved(state, action, CUTS), solved(bare, action, TREE)
        cold = solved(bare, action, CUTS) if number else carried
        done.append(
            Test(
                answer(*carried) == answer(*cold) == answer(*tree),
                carried[0].solver_state,
                cold[0].solver_state,
                not number,
            )
        )
        state = carried[0] if carried[1] else state
    return done


def share(found: Sequence[bool]) -> str:
    return f"{sum(found)} of {len(found)} ({100 * sum(found) / len(found):.0f}%)"


def experiment_row(name: str, done: Sequence[Test]) -> str:
    later = [test for test in done if not test.first]
    both = [test for test in later if not (test.carried.handed_over or test.cold.handed_over)]

    def totals(count: Callable[[SolverState], int]) -> str:
        return f"{sum(count(test.carried) for test in both):,} / {sum(count(test.cold) for test in both):,}"

    alone = share([not test.carried.handed_over for test in done]), share([not test.cold.handed_over for test in done])
    cells = (
        name,
        sum(not test.right for test in done),
        *alone,
        len(both),
        totals(lambda w: w.pivots),
        totals(lambda w: w.cuts_added),
    )
    return f"| {' | '.join(map(str, cells))} |"


def cold_aims(models: Sequence[Model]) -> list[bool]:
    """Whether the cuts alone reach the plan nearest to the ideal point, from no basis and no pool."""
    with mock.patch.object(rounds, "MAX_CUTS", SMALL_BUDGET):
        return [not solved(opened(model), Aim(ideal=True), CUTS)[0].solver_state.handed_over for model in models]


def small_shares(models: Sequence[Model]) -> tuple[list[bool], list[bool]]:
    """With all our cuts, and with the fractional ones alone."""
    with mock.patch.multiple(rounds, mixed_cut=lambda *_: None, cover_cuts=lambda _: ()):
        plain = cold_aims(models)
    return cold_aims(models), plain


def print_experiment(pool: ProcessPoolExecutor) -> None:
    print("| Family | Failed | Cuts alone | Cuts alone, cold | Compared | Pivots, warm / cold | Cuts, warm / cold |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    runs = {f: pool.map(tests, [problem(f, size, seed) for seed, size in enumerate(SIZES)]) for f in FAMILIES}
    done: list[Test] = []
    for family, results in runs.items():
        done += (own := list(chain.from_iterable(results)))
        print(experiment_row(family, own), flush=True)
    print(experiment_row("all", done))


def print_small(pool: ProcessPoolExecutor) -> None:
    print(f"\n| Cold aims within {SMALL_BUDGET} cuts | All cuts | Fractional cuts only |\n|---|--:|--:|")
    groups = [[problem(f, size, seed) for size in SMALL_SIZES for seed in range(SMALL_SEEDS)] for f in FAMILIES]
    *families, tiny = pool.map(small_shares, [*groups, [problem(FAMILIES[0], 10, seed, 10) for seed in range(20)]])
    every = [x for ours, _ in families for x in ours], [x for _, plain in families for x in plain]
    names = (*FAMILIES, "all", "10 items, numbers up to 10")
    for name, (ours, plain) in zip(names, [*families, every, tiny], strict=True):
        print(f"| {name} | {share(ours)} | {share(plain)} |")


def main() -> None:
    load_kernels()  # compiled here once, and not in every worker
    with ProcessPoolExecutor(initializer=load_kernels) as pool:
        print_experiment(pool)
        print_small(pool)


if __name__ == "__main__":
    main()
