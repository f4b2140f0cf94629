"""Seeded models that are small but hard for a plain tree: they have symmetry, long rows or weak bounds.

All data is made up.
"""

import math
from itertools import combinations, pairwise, product
from random import Random

from benchmarks.builder import Builder, ones
from benchmarks.planning import Sizes
from paretrail.engine.problem.model import Model


def bins(rng: Random, items: int, count: int) -> Model:
    """Identical bins; how many are used, and the worth of what is left behind."""
    m, weights = Builder(), [rng.randint(15, 55) for _ in range(items)]
    used, left = [m.count(f"used{b}") for b in range(count)], [m.count(f"left{i}") for i in range(items)]
    put = [[m.count(f"put{i}_{b}") for i in range(items)] for b in range(count)]
    for i in range(items):
        m.row(ones([left[i], *(contents[i] for contents in put)]), "=", 1)
    for contents, is_used in zip(put, used, strict=True):
        m.row([*zip(weights, contents, strict=True), (-100, is_used)], "<=", 0)
    m.goal("min", "bins", ones(used))
    m.goal("min", "left", [(rng.randint(5, 40), name) for name in left])
    return m.model()


def exams(rng: Random, papers: int, slots: int) -> Model:
    """Some pairs of papers must not share a slot, and some had better not; the slots, and those clashes."""
    m, clashes = Builder(), []
    used = [m.count(f"used{s}") for s in range(slots)]
    sat = [[m.count(f"sat{p}_{s}") for s in range(slots)] for p in range(papers)]
    for choices in sat:
        m.row(ones(choices), "=", 1)
        for name, is_used in zip(choices, used, strict=True):
            m.row([(1, name), (-1, is_used)], "<=", 0)
    for p, q in combinations(range(papers), 2):
        if (draw := rng.random()) < 0.22:
            for s in range(slots):
                m.row([(1, sat[p][s]), (1, sat[q][s]), (-1, used[s])], "<=", 0)
        elif draw < 0.4:
            clashes.append((rng.randint(1, 9), clash := m.count(f"clash{p}_{q}")))
            for s in range(slots):
                m.row([(1, sat[p][s]), (1, sat[q][s]), (-1, clash)], "<=", 1)
    m.goal("min", "slots", ones(used))
    m.goal("min", "clashes", clashes)
    return m.model()


def machines(rng: Random, jobs: int, count: int) -> Model:
    """Identical machines; a continuous finish time, and the cost of the jobs that are sent out."""
    m, minutes = Builder(), [rng.randint(20, 200) for _ in range(jobs)]
    finish, sent = m.amount("end"), [m.count(f"sent{j}") for j in range(jobs)]
    run = [[m.count(f"run{j}_{k}") for j in range(jobs)] for k in range(count)]
    for j in range(jobs):
        m.row(ones([sent[j], *(queue[j] for queue in run)]), "=", 1)
    for queue in run:
        m.row([*zip(minutes, queue, strict=True), (-1, finish)], "<=", 0)
    m.goal("min", "finish", [(1, finish)])
    m.goal("min", "cost", [(rng.randint(20, 90), name) for name in sent])
    return m.model()


def job_shop(rng: Random, jobs: int, stations: int) -> Model:
    """Continuous start times, kept apart by a big M; the finish, and weighted lateness."""
    m, hours = Builder(), {task: rng.randint(2, 20) for task in product(range(jobs), range(stations))}
    horizon, finish, late = sum(hours.values()), m.amount("end"), [m.amount(f"late{j}") for j in range(jobs)]
    start = {(j, k): m.amount(f"start{j}_{k}", horizon) for j, k in hours}
    for j in range(jobs):
        route = [(j, k) for k in rng.sample(range(stations), stations)]
        for task, after in pairwise(route):
            m.row([(1, start[after]), (-1, start[task])], ">=", hours[task])
        m.row([(1, finish), (-1, start[route[-1]])], ">=", hours[route[-1]])
        m.row([(1, late[j]), (-1, start[route[-1]])], ">=", hours[route[-1]] - rng.randint(55, 90))
    for k, (i, j) in product(range(stations), combinations(range(jobs), 2)):
        first = m.count(f"first{i}_{j}_{k}")
        m.row([(1, start[j, k]), (-1, start[i, k]), (-horizon, first)], ">=", hours[i, k] - horizon)
        m.row([(1, start[i, k]), (-1, start[j, k]), (horizon, first)], ">=", hours[j, k])
    m.goal("min", "finish", [(1, finish)])
    m.goal("min", "lateness", [(rng.randint(1, 5), name) for name in late])
    return m.model()


def fair_shares(rng: Random, goods: int, people: int) -> Model:
    """Goods that each person values differently; the least that anyone gets, and the total."""
    m = Builder()
    least = m.amount("least")
    given = [[(rng.randint(1, 100), m.count(f"give{g}_{p}")) for g in range(goods)] for p in range(people)]
    for g in range(goods):
        m.row(ones(share[g][1] for share in given), "=", 1)
    for share in given:
        m.row([*share, (-1, least)], ">=", 0)
    m.goal("max", "worst_off", [(1, least)])
    m.goal("max", "total", [term for share in given for term in share])
    return m.model()


def shifts(rng: Random, hours: int) -> Model:
    """How many people start a shift of 4, 6 or 8 hours at each hour; wages, and the hours that are short."""
    m = Builder()
    kinds = {
        m.count(f"start{first}_{length}", 20): [(first + h) % hours for h in range(length)]
        for first, length in product(range(hours), (8, 6, 4))
    }
    short = [m.count(f"short{h}", 30) for h in range(hours)]
    for h in range(hours):
        needed = int(8 + 6 * math.sin(h * math.pi / 12)) + rng.randint(0, 4)
        m.row(ones([short[h], *(name for name, covered in kinds.items() if h in covered)]), ">=", needed)
    wages = [(8 + sum(26 if h % 24 < 6 else 20 for h in covered), name) for name, covered in kinds.items()]
    m.goal("min", "wages", wages)
    m.goal("min", "short", ones(short))
    return m.model()


def network(rng: Random, towns: int, loads: int) -> Model:
    """Links with a fixed charge and a capacity, shared by several loads; building, and hauling."""
    m, places = Builder(), [(rng.uniform(0, 100), rng.uniform(0, 100)) for _ in range(towns)]
    length = {(a, b): 1 + int(math.dist(places[a], places[b])) for a, b in product(range(towns), repeat=2) if a != b}
    near = [(a, b) for a in range(towns) for b in sorted(set(range(towns)) - {a}, key=lambda b: length[a, b])[:4]]
    links = sorted({link for a, b in [*near, *pairwise([*range(towns), 0])] for link in ((a, b), (b, a))})
    built = {(a, b): m.count(f"built{a}_{b}") for a, b in links}
    flows = [{(a, b): m.amount(f"flow{k}_{a}_{b}") for a, b in links} for k in range(loads)]
    for flow in flows:
        (source, sink), size = rng.sample(range(towns), 2), rng.randint(5, 25)
        for town in range(towns):
            leaving = [(1 if link[0] == town else -1, flow[link]) for link in links if town in link]
            m.row(leaving, "=", size * ((town == source) - (town == sink)))
    for link in links:
        m.row([*ones(flow[link] for flow in flows), (-rng.randint(40, 80), built[link])], "<=", 0)
    m.goal("min", "building", [(length[link] * rng.randint(8, 14), built[link]) for link in links])
    m.goal("min", "hauling", [(length[link], flow[link]) for link in links for flow in flows])
    return m.model()


SIZES: Sizes = {
    bins: (24, 11),
    exams: (22, 7),
    shifts: (48,),
    machines: (20, 4),
    job_shop: (6, 5),
    fair_shares: (24, 5),
    network: (12, 8),
}
