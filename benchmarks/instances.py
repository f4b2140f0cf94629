"""Seeded models of the usual families. Each takes a size, the number of objectives and a seed."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from random import Random

from paretrail.engine.problem.model import Constraint, Linear, Model, Objective, Sense, Variable
from paretrail.storage.formats import ReadOptions, read

Limited = tuple[Mapping[int, int], int | None, int | None]
"""A row's terms, with its lower and upper limit."""


def _model(uppers: list[int], sense: Sense, goals: Iterable[list[int]], rows: Iterable[Limited]) -> Model:
    return Model(
        tuple(Variable(f"x{j}", 0, upper) for j, upper in enumerate(uppers)),
        tuple(Objective(f"z{i + 1}", sense, Linear.of(dict(enumerate(goal)))) for i, goal in enumerate(goals)),
        tuple(Constraint(f"c{i}", Linear.of(terms), lower, upper) for i, (terms, lower, upper) in enumerate(rows)),
    )


def _table(rng: Random, rows: int, columns: int, least: int, most: int) -> list[list[int]]:
    return [[rng.randint(least, most) for _ in range(columns)] for _ in range(rows)]


def _ones(variables: Iterable[int]) -> dict[int, int]:
    return dict.fromkeys(variables, 1)


def knapsack(items: int, objectives: int, seed: int = 0, rows: int = 1) -> Model:
    rng = Random(seed)
    limits = [(dict(enumerate(weights)), None, sum(weights) // 2) for weights in _table(rng, rows, items, 1, 1000)]
    return _model([1] * items, "max", _table(rng, objectives, items, 1, 1000), limits)


def multi_knapsack(items: int, objectives: int, seed: int = 0) -> Model:
    return knapsack(items, objectives, seed, rows=objectives)


def assignment(side: int, objectives: int, seed: int = 0) -> Model:
    size = side * side
    lines = [range(i * side, (i + 1) * side) for i in range(side)] + [range(i, size, side) for i in range(side)]
    return _model([1] * size, "min", _table(Random(seed), objectives, size, 1, 20), [(_ones(x), 1, 1) for x in lines])


def covering(sets: int, objectives: int, seed: int = 0) -> Model:
    rng = Random(seed)
    rows = [(_ones(rng.sample(range(sets), rng.randint(5, min(sets, 40)))), 1, None) for _ in range(sets // 10)]
    return _model([1] * sets, "min", _table(rng, objectives, sets, 1, 600), rows)


def packing(items: int, objectives: int, seed: int = 0) -> Model:
    rng = Random(seed)
    rows = [(_ones(rng.sample(range(items), rng.randint(2, 4))), None, 1) for _ in range(3 * items)]
    return _model([1] * items, "max", _table(rng, objectives, items, 1, 100), rows)


def partitioning(sets: int, objectives: int, seed: int = 0) -> Model:
    """The first sets hold one element each, so that some partition exists."""
    rng, elements = Random(seed), max(8, sets // 16)
    chosen = [[e] for e in range(elements)]
    chosen += [rng.sample(range(elements), rng.randint(2, 6)) for _ in range(sets - elements)]
    costs = [[rng.randint(200, 1000) * (len(held) + 2) for held in chosen] for _ in range(objectives)]
    rows = [(_ones(j for j, held in enumerate(chosen) if e in held), 1, 1) for e in range(elements)]
    return _model([1] * sets, "min", costs, rows)


def facility_location(sites: int, objectives: int, seed: int = 0) -> Model:
    """As many customers as sites. Each is served from one site, which must be open."""
    rng, links = Random(seed), sites * sites
    serving, opening = _table(rng, objectives, links, 1, 1000), _table(rng, objectives, sites, 1, 500)
    rows: list[Limited] = [(_ones(range(i * sites, (i + 1) * sites)), 1, 1) for i in range(sites)]
    rows += [({j: 1, links + j % sites: -1}, None, 0) for j in range(links)]
    return _model([1] * (links + sites), "min", [a + b for a, b in zip(serving, opening, strict=True)], rows)


def general(variables: int, objectives: int, seed: int = 0) -> Model:
    """Dense rows over general integers, with a few negative coefficients."""
    rng = Random(seed)
    table = _table(rng, variables // 2, variables, -15, 100)
    rows = [(dict(enumerate(row)), None, rng.randint(200, max(200, sum(row)))) for row in table]
    return _model([100] * variables, "max", _table(rng, objectives, variables, -30, 100), rows)


def lot_sizing(periods: int, objectives: int, seed: int = 0) -> Model:
    """What is made, what is stocked, and whether the line is set up, in each period."""
    rng = Random(seed)
    demands = [rng.randint(1, 50) for _ in range(periods)]
    most, rows = sum(demands), []
    for t, demand in enumerate(demands):
        rows.append(({t: 1, periods + t: -1} | ({periods + t - 1: 1} if t else {}), demand, demand))
        rows.append(({t: 1, 2 * periods + t: -most}, None, 0))
    running, setting_up = _table(rng, objectives, 2 * periods, 1, 100), _table(rng, objectives, periods, 1, 2500)
    costs = [a + b for a, b in zip(running, setting_up, strict=True)]
    return _model([most] * (2 * periods) + [1] * periods, "min", costs, rows)


FAMILIES: dict[str, Callable[[int, int, int], Model]] = {
    family.__name__.replace("_", "-"): family
    for family in (
        *(knapsack, multi_knapsack, assignment, covering, packing),
        *(partitioning, facility_location, general, lot_sizing),
    )
}

_SUITE = {
    "knapsack": [(50, 2), (300, 2), (80, 3), (30, 5)],
    "multi-knapsack": [(100, 2), (40, 3)],
    "assignment": [(30, 2), (10, 3), (20, 3)],
    "covering": [(200, 2), (600, 2)],
    "packing": [(80, 2)],
    "partitioning": [(400, 2)],
    "facility-location": [(8, 3)],
    "general": [(30, 3), (16, 4)],
    "lot-sizing": [(12, 3)],
}


def suite(seed: int = 0) -> dict[str, Model]:
    """By name: family, objectives and size."""
    return {
        f"{family}-{objectives}obj-{size}": FAMILIES[family](size, objectives, seed)
        for family, sizes in _SUITE.items()
        for size, objectives in sizes
    }


def models_in(given: list[Path], seed: int) -> dict[str, Model]:
    """Those files, and the LP files in those folders; with none, the suite."""
    files = [file for path in given for file in (sorted(path.glob("*.lp")) if path.is_dir() else [path])]
    return {file.stem: read(file, ReadOptions()) for file in files} if given else suite(seed)
