"""Seeded models of the shapes that planners bring. All data is made up."""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import combinations, product
from random import Random

from benchmarks.builder import Builder, ones
from paretrail.engine.problem.model import Model


def _cents(rng: Random, low: float, high: float) -> Fraction:
    return Fraction(rng.randint(round(100 * low), round(100 * high)), 100)


def _distances(rng: Random, sites: int, towns: int) -> list[list[int]]:
    here, there = ([(rng.uniform(0, 100), rng.uniform(0, 100)) for _ in range(n)] for n in (sites, towns))
    return [[1 + round(math.dist(a, b)) for b in there] for a in here]


def capital_plan(rng: Random, projects: int, years: int = 3, districts: int = 4) -> Model:
    """Projects with a start year, yearly budgets and prerequisites; benefit, risk and the worst-off district."""
    m, cost = Builder(), [rng.randint(5, 120) * 10 for _ in range(projects)]
    worth = [round(c * rng.uniform(0.05, 0.3)) + 1 for c in cost]
    start = [[m.count(f"p{p}_y{y}") for y in range(years)] for p in range(projects)]
    worst = m.count("worst_off", None)
    for p in range(projects):
        m.row(ones(start[p]), "<=", 1)
        if p and rng.random() < 0.15:
            q = rng.randrange(p)
            for y in range(years):
                m.row([*ones(start[p][: y + 1]), *((-1, x) for x in start[q][: y + 1])], "<=", 0)
    for y in range(years):
        spent = [
            (c * share // 10, start[p][y - lag])
            for p, c in enumerate(cost)
            for lag, share in ((0, 7), (1, 3))
            if y >= lag
        ]
        m.row(spent, "<=", sum(cost) // (3 * years))
    for d in range(districts):
        m.row([*((worth[p], x) for p in range(d, projects, districts) for x in start[p]), (-1, worst)], ">=", 0)
    m.goal("max", "benefit", ((worth[p] * (10 - y), start[p][y]) for p in range(projects) for y in range(years)))
    m.goal("min", "risk", ((risk, x) for p in range(projects) for risk in [rng.randint(1, 30)] for x in start[p]))
    m.goal("max", "fairness", [(1, worst)])
    return m.model()


def sites(rng: Random, places: int, towns: int) -> Model:
    """Each town goes to one open site; building cost, travel, and the people who live beside a site."""
    m, far = Builder(), _distances(rng, places, towns)
    people = [rng.randint(2, 60) for _ in range(towns)]
    opened = [m.count(f"open{s}") for s in range(places)]
    sent = [[m.count(f"t{t}_s{s}") for t in range(towns)] for s in range(places)]
    for t in range(towns):
        m.row(ones(sent[s][t] for s in range(places)), "=", 1)
        for s in range(places):
            m.row([(1, sent[s][t]), (-1, opened[s])], "<=", 0)
    m.goal("min", "cost", ((rng.randint(300, 900), x) for x in opened))
    m.goal("min", "travel", ((people[t] * far[s][t], sent[s][t]) for s in range(places) for t in range(towns)))
    m.goal(
        "min",
        "exposed",
        ((1 + sum(n for n, d in zip(people, far[s], strict=True) if d < 20), opened[s]) for s in range(places)),
    )
    return m.model()


def workloads(rng: Random, people: int, jobs: int) -> Model:
    """Each job goes to one person with limited hours; cost, liking, and the heaviest load."""
    m, hours = Builder(), [[rng.randint(5, 25) for _ in range(jobs)] for _ in range(people)]
    does = [[m.count(f"w{p}_j{j}") for j in range(jobs)] for p in range(people)]
    peak = m.count("peak", 16 * jobs // people)
    for j in range(jobs):
        m.row(ones(does[p][j] for p in range(people)), "=", 1)
    for p in range(people):
        m.row([*zip(hours[p], does[p], strict=True), (-1, peak)], "<=", 0)
    m.goal("min", "cost", ((rng.randint(10, 50), x) for row in does for x in row))
    m.goal("max", "liking", ((rng.randint(1, 5), x) for row in does for x in row))
    m.goal("min", "heaviest", [(1, peak)])
    return m.model()


def roster(rng: Random, staff: int, days: int) -> Model:
    """Three shifts a day with rest rules; wishes granted, wages, and the most nights that anyone works."""
    m, shifts = Builder(), range(3)
    works = {key: m.count("n{}_d{}_s{}".format(*key)) for key in product(range(staff), range(days), shifts)}
    nights = m.count("most_nights", days)
    for d, s in product(range(days), shifts):
        m.row(ones(works[n, d, s] for n in range(staff)), "=", max(1, staff // (4, 5, 7)[s]))
    for n in range(staff):
        for d in range(days):
            m.row(ones(works[n, d, s] for s in shifts), "<=", 1)
            if d:
                m.row(ones([works[n, d - 1, 2], works[n, d, 0], works[n, d, 1]]), "<=", 1)
            if d >= 5:
                m.row(ones(works[n, e, s] for e in range(d - 5, d + 1) for s in shifts), "<=", 4)
        m.row([*ones(works[n, d, 2] for d in range(days)), (-1, nights)], "<=", 0)
    wage = [rng.randint(18, 34) for _ in range(staff)]
    m.goal("max", "wishes", ((rng.choice([0, 0, 1, 3]), x) for x in works.values()))
    m.goal("min", "wages", ((wage[n] * (8, 9, 12)[s], x) for (n, _, s), x in works.items()))
    m.goal("min", "nights", [(1, nights)])
    return m.model()


def reserve(rng: Random, side: int, species: int = 8) -> Model:
    """Parcels on a grid that hold 30% of each habitat; land cost against the length of the boundary."""
    m, cells = Builder(), list(product(range(side), repeat=2))
    kept = {cell: m.count("r{}_{}".format(*cell)) for cell in cells}
    boundary = [(4, x) for x in kept.values()]
    for a, b in combinations(cells, 2):
        if math.dist(a, b) == 1:
            both = m.count(f"{kept[a]}_{kept[b]}")
            boundary.append((-2, both))
            for cell in (a, b):
                m.row([(1, both), (-1, kept[cell])], "<=", 0)
    for _ in range(species):
        centre = rng.choice(cells)
        habitat = [(round(rng.uniform(10, 40) * math.exp(-3 * math.dist(c, centre) / side)), kept[c]) for c in cells]
        m.row(habitat, ">=", sum(amount for amount, _ in habitat) * 3 // 10)
    m.goal("min", "cost", ((rng.randint(20, 100), x) for x in kept.values()))
    m.goal("min", "boundary", boundary)
    return m.model()


def supply(rng: Random, depots: int, towns: int) -> Model:
    """Depots of limited size, and tonnes shipped from them; cost, CO2, and demand left unmet."""
    m, far = Builder(), _distances(rng, depots, towns)
    demand = [rng.randint(5, 35) for _ in range(towns)]
    opened = [m.count(f"open{d}") for d in range(depots)]
    flow = [[m.amount(f"d{d}_t{t}") for t in range(towns)] for d in range(depots)]
    short = [m.amount(f"short{t}", Fraction(demand[t], 5)) for t in range(towns)]
    for t in range(towns):
        m.row([*ones(flow[d][t] for d in range(depots)), (1, short[t])], "=", demand[t])
    for d in range(depots):
        m.row([*ones(flow[d]), (-round(sum(demand) * rng.uniform(2, 5) / depots), opened[d])], "<=", 0)
    pairs, fleet = list(product(range(depots), range(towns))), [_cents(rng, 0.05, 0.3) for _ in range(depots)]
    m.goal(
        "min",
        "cost",
        [*((rng.randint(800, 2400), x) for x in opened), *((Fraction(far[d][t], 10), flow[d][t]) for d, t in pairs)],
    )
    m.goal(
        "min",
        "co2",
        [*((rng.randint(20, 200), x) for x in opened), *((fleet[d] * far[d][t], flow[d][t]) for d, t in pairs)],
    )
    m.goal("min", "unmet", ones(short))
    return m.model()


def lots(rng: Random, items: int, weeks: int) -> Model:
    """Products that share a line, with a set-up for each run; cost against stock held."""
    m, cost, held = Builder(), [], []
    made = [[m.amount(f"make{i}_w{w}") for w in range(weeks)] for i in range(items)]
    for i in range(items):
        demand, setup = [rng.randint(20, 120) for _ in range(weeks)], rng.randint(200, 900)
        stock = [m.amount(f"stock{i}_w{w}") for w in range(weeks)]
        for w in range(weeks):
            run = m.count(f"run{i}_w{w}")
            m.row([(1, made[i][w]), *([(1, stock[w - 1])] if w else []), (-1, stock[w])], "=", demand[w])
            m.row([(1, made[i][w]), (-sum(demand[w:]), run)], "<=", 0)
            cost += [(setup, run), (_cents(rng, 2, 4), made[i][w])]
        held += [(size, x) for size in [_cents(rng, 0.5, 2)] for x in stock]
    for w in range(weeks):
        m.row(ones(made[i][w] for i in range(items)), "<=", 130 * items)
    m.goal("min", "cost", cost)
    m.goal("min", "stock", held)
    return m.model()


def energy(rng: Random, hours: int) -> Model:
    """Whole turbines and engines, any amount of solar and battery, run hour by hour; cost, CO2 and imports."""
    m = Builder()
    turbines, engines, solar, battery = (
        m.count("turbines", 12),
        m.count("engines", 6),
        m.amount("solar", 60),
        m.amount("battery", 200),
    )
    level = [m.amount(f"level{h}") for h in range(hours)]
    cost = [(hours * price, x) for price, x in ((55, turbines), (30, engines), (7, solar), (2, battery))]
    co2, bought, wind = [], [], 0.4
    for h in range(hours):
        wind = min(1, max(0, wind + rng.gauss(0, 0.1)))
        sun = max(0, math.sin(math.pi * (h % 24 - 6) / 12)) * rng.uniform(0.4, 1)
        green, gas, grid, charge, draw = (m.amount(f"{name}{h}") for name in ("green", "gas", "grid", "charge", "draw"))
        m.row(
            [(1, green), (-Fraction(round(300 * wind), 100), turbines), (-Fraction(round(100 * sun), 100), solar)],
            "<=",
            0,
        )
        m.row([(1, gas), (-4, engines)], "<=", 0)
        m.row([(1, level[h]), (-1, battery)], "<=", 0)
        m.row([(1, level[h]), (-1, level[h - 1]), (Fraction(-92, 100), charge), (1, draw)], "=", 0)
        m.row([*ones([green, gas, grid, draw]), (-1, charge)], "=", _cents(rng, 10, 14) + 6 * (8 <= h % 24 < 21))
        cost += [(62, gas), (_cents(rng, 40, 130), grid)]
        co2 += [(Fraction(45, 100), gas), (_cents(rng, 0.2, 0.4), grid)]
        bought.append((1, grid))
    for name, terms in (("cost", cost), ("co2", co2), ("imports", bought)):
        m.goal("min", name, terms)
    return m.model()


def diet(rng: Random, foods: int, nutrients: int) -> Model:
    """No whole numbers at all: cost, CO2, and the departure from what people eat today."""
    m, today = Builder(), [_cents(rng, 0.05, 2) for _ in range(foods)]
    eaten, change = [m.amount(f"food{f}", 5) for f in range(foods)], []
    for f in range(foods):
        change += [more := m.amount(f"more{f}"), less := m.amount(f"less{f}")]
        m.row([(1, eaten[f]), (-1, more), (1, less)], "=", today[f])
    for n in range(nutrients):
        content = [_cents(rng, 0, 30) * (rng.random() < 0.6) for _ in range(foods)]
        now = sum(c * x for c, x in zip(content, today, strict=True))
        m.row(
            zip(content, eaten, strict=True), *((">=", round(now * 11 / 10)) if n % 4 else ("<=", round(now * 9 / 10)))
        )
    m.goal("min", "cost", ((_cents(rng, 0.1, 3), x) for x in eaten))
    m.goal("min", "co2", ((_cents(rng, 0.02, 4), x) for x in eaten))
    m.goal("min", "change", ones(change))
    return m.model()


Sizes = dict[Callable[..., Model], tuple[int, ...]]

SIZES: Sizes = {
    capital_plan: (30,),
    sites: (20, 60),
    workloads: (10, 60),
    roster: (14, 14),
    reserve: (9,),
    supply: (10, 30),
    lots: (3, 10),
    energy: (48,),
    diet: (40, 12),
}
"""Sizes that the peers can prove."""
HARD_SIZES: Sizes = {
    capital_plan: (120,),
    sites: (60, 200),
    workloads: (12, 72),
    roster: (24, 28),
    reserve: (17,),
    lots: (8, 20),
}
"""Sizes at which a search takes seconds."""


def suite(seed: int, sizes: Sizes = SIZES) -> dict[str, Model]:
    names = {build: f"{build.__name__}-{'x'.join(map(str, size))}" for build, size in sizes.items()}
    return {name: build(Random(f"{name} {seed}"), *sizes[build]) for build, name in names.items()}
