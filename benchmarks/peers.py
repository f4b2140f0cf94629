"""Open solvers on a Program, each at its best: one thread, gap 0, rows in lowest terms, and two programs a step.

The first finds the least α; with one target it maximises that objective outright. The second finds the greatest sum
(under `order`, that of the other objectives), with the first one's solution as its start and its cutoff. Only the
solver's own calls are timed. On a mixed program the gap is one step of the finest resolution.
Each peer lives in its own process, since OR-Tools bundles another HiGHS.
"""

import multiprocessing
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from math import gcd, inf
from time import perf_counter
from typing import Any, NamedTuple, Self

from paretrail.engine.exact import Number, plain
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import Form, Levels, Program, Space, Ties

Limited = tuple[tuple[int, ...], tuple[float, ...], float | None, float | None]
"""A row's variables, coefficients, lower and upper limit."""


class Task(NamedTuple):
    """Maximise one form. α, if there is one, is the last variable."""

    lower: tuple[int | None, ...]
    upper: tuple[int | None, ...]
    rows: list[Limited]
    goal: Form
    start: list[Number] | None = None
    continuous: frozenset[int] = frozenset()
    gap: float = 0.0

    def plan(self, values: Iterable[float]) -> Plan:
        return Plan.of([plain(Fraction(v)) if j in self.continuous else round(v) for j, v in enumerate(values)])


class Timed(NamedTuple):
    plan: Plan | None
    """None if there is none, or if time ran out."""
    seconds: float
    finished: bool


def _highs(task: Task, limit: float) -> Timed:
    import highspy

    def open_ended(bounds: Any, missing: float) -> list[float]:
        return [missing if bound is None else float(bound) for bound in bounds]

    highs, size = highspy.Highs(), len(task.lower)
    for name, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "time_limit": limit}.items():
        highs.setOptionValue(name, value)
    if task.gap:
        highs.setOptionValue("mip_abs_gap", task.gap)
    highs.addVars(size, open_ended(task.lower, -inf), open_ended(task.upper, inf))
    whole = [j for j in range(size) if j not in task.continuous]
    highs.changeColsIntegrality(len(whole), whole, [highspy.HighsVarType.kInteger] * len(whole))
    highs.changeColsCost(len(task.goal.variables), task.goal.variables, [-c for c in task.goal.coefficients])
    for variables, coefficients, lower, upper in task.rows:
        highs.addRow(*open_ended([lower], -inf), *open_ended([upper], inf), len(variables), variables, coefficients)
    if task.start is not None:
        highs.setSolution(size, range(size), list(map(float, task.start)))
    started = perf_counter()
    highs.run()
    seconds, status = perf_counter() - started, highs.getModelStatus()
    if status != highspy.HighsModelStatus.kOptimal:
        return Timed(None, seconds, status == highspy.HighsModelStatus.kInfeasible)
    return Timed(task.plan(highs.getSolution().col_value), seconds, True)


def _scip(task: Task, limit: float) -> Timed:
    from pyscipopt import ExprCons, Model, quicksum

    def total(variables: tuple[int, ...], coefficients: tuple[float, ...]) -> Any:
        return quicksum(a * x[j] for j, a in zip(variables, coefficients, strict=True))

    scip = Model()
    scip.hideOutput()
    scip.setParams({"limits/absgap": task.gap, "limits/time": min(limit, 1e9)})
    bounds = enumerate(zip(task.lower, task.upper, strict=True))
    x = [scip.addVar("", "IC"[j in task.continuous], *(b and float(b) for b in pair)) for j, pair in bounds]
    for variables, coefficients, lower, upper in task.rows:
        scip.addCons(ExprCons(total(variables, coefficients), lower, upper))
    scip.setObjective(total(task.goal.variables, task.goal.coefficients), "maximize")
    if task.start is not None:
        start = scip.createSol()
        for variable, value in zip(x, task.start, strict=True):
            start[variable] = float(value)
        scip.addSol(start)
    started = perf_counter()
    scip.optimize()
    seconds, status = perf_counter() - started, scip.getStatus()
    if status not in ("optimal", "gaplimit"):
        return Timed(None, seconds, status == "infeasible")
    return Timed(task.plan(map(scip.getVal, x)), seconds, True)


def _cp_sat(task: Task, limit: float) -> Timed:
    from ortools.sat.python import cp_model

    def closed(lower: int | None, upper: int | None, far: int) -> tuple[int, int]:
        return -far if lower is None else lower, far if upper is None else upper

    def total(variables: tuple[int, ...], coefficients: tuple[int, ...]) -> Any:
        return cp_model.LinearExpr.weighted_sum([x[j] for j in variables], coefficients)

    model = cp_model.CpModel()
    x = [model.new_int_var(*closed(*bounds, 2**40), "") for bounds in zip(task.lower, task.upper, strict=True)]
    for variables, coefficients, lower, upper in task.rows:
        model.add_linear_constraint(total(variables, coefficients), *closed(lower, upper, cp_model.INT_MAX))
    model.maximize(total(task.goal.variables, task.goal.coefficients))
    for variable, value in zip(x, task.start or (), strict=False):
        model.add_hint(variable, value)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, limit
    solver.parameters.linearization_level = 2  # without it, rows of 0-1 variables stay out of the relaxation
    started = perf_counter()
    status = solver.solve(model)
    seconds = perf_counter() - started
    if status != cp_model.OPTIMAL:
        return Timed(None, seconds, status == cp_model.INFEASIBLE)
    return Timed(Plan.of([solver.value(variable) for variable in x]), seconds, True)


SOLVERS: dict[str, Callable[[Task, float], Timed]] = {"HiGHS": _highs, "SCIP": _scip, "CP-SAT": _cp_sat}
PEERS = "HiGHS", "CP-SAT"
"""Those that are timed on the whole-number families."""


def _lowest_terms(form: Form) -> Form:
    divisor = gcd(*form.coefficients) or 1
    return Form(form.variables, tuple(c // divisor for c in form.coefficients))


def _at_least(form: Form, level: int) -> Limited:
    least = -((form.constant - level) // (gcd(*form.coefficients) or 1))
    return form.variables, _lowest_terms(form).coefficients, least, None


def _first_task(program: Program, rows: list[Limited]) -> Task:
    region = program.space.feasible_set
    targets = [(z, r) for z, r in zip(program.space.objectives, program.reference, strict=True) if r is not None]
    if len(targets) == 1:
        return Task(region.lower, region.upper, rows, _lowest_terms(targets[0][0]))
    alpha = len(region.lower)
    shortfalls = [((*z.variables, alpha), (*z.coefficients, 1), r - z.constant, None) for z, r in targets]
    return Task((*region.lower, None), (*region.upper, None), [*rows, *shortfalls], Form((alpha,), (-1,)))


def solve(peer: str, program: Program, limit: float = inf) -> Timed:
    """In this process."""
    space, size = program.space, len(program.space.feasible_set.lower)
    rows = [(row.form.variables, row.form.coefficients, row.lower, row.upper) for row in space.feasible_set.rows]
    if space.is_mixed:
        return _solve_mixed(peer, program, rows, limit)
    rows += [
        _at_least(z, floor) for z, floor in zip(space.objectives, program.floors, strict=True) if floor is not None
    ]
    first = SOLVERS[peer](_first_task(program, rows), limit)
    if first.plan is None:
        return first
    start = first.plan.dense(size + 1)[:size]
    plan = Plan.of(start)
    if program.ties == "none":
        return first._replace(plan=plan)
    alpha, pairs = program.alpha(space.at(plan)), list(zip(space.objectives, program.reference, strict=True))
    rows += [_at_least(z, level - alpha) for z, level in pairs if level is not None]
    others = [z for z, level in pairs if level is None]
    total = Form.sum(others if len(others) == len(pairs) - 1 else space.objectives)
    rows.append(_at_least(total, total.at(plan)))
    task = Task(space.feasible_set.lower, space.feasible_set.upper, rows, _lowest_terms(total), start)
    second = SOLVERS[peer](task, max(limit - first.seconds, 1e-3))
    return second._replace(seconds=first.seconds + second.seconds)


def _solve_mixed(peer: str, program: Program, rows: list[Limited], limit: float) -> Timed:
    """Take each measured objective unrounded, in a unit that keeps the greatest coefficient near 1,000."""
    space, region = program.space, program.space.feasible_set
    rates = [1.0 if measure is None else measure.step / measure.divisor for measure in space.measures]
    unit = max(rate * abs(a) for rate, z in zip(rates, space.objectives, strict=True) for a in z.coefficients) / 1000
    forms = [
        Form(z.variables, tuple(a * rate / unit for a in z.coefficients), z.constant * rate / unit)
        for rate, z in zip(rates, space.objectives, strict=True)
    ]
    size, gap = len(region.lower), min((measure.step for measure in space.measures if measure), default=0.999) / unit

    def reaching(levels: Iterable[int | None], *alpha: int) -> list[Limited]:
        pairs = ((z, level) for z, level in zip(forms, levels, strict=True) if level is not None)
        return [
            ((*z.variables, *alpha), (*z.coefficients, *[1] * len(alpha)), r / unit - z.constant, None)
            for z, r in pairs
        ]

    rows = [*rows, *reaching(program.floors)]
    bounds, free = ((*region.lower, None), (*region.upper, None)), region.continuous | {size}
    task = Task(*bounds, [*rows, *reaching(program.reference, size)], Form((size,), (-1,)), None, free, gap)
    if (first := SOLVERS[peer](task, limit)).plan is None:
        return first
    start = first.plan.dense(size + 1)[:size]
    alpha = program.alpha(space.at(Plan.of(start)))
    rows += reaching(None if level is None else level - alpha for level in program.reference)
    task = Task(region.lower, region.upper, rows, Form.sum(forms), start, region.continuous, gap)
    second = SOLVERS[peer](task, max(limit - first.seconds, 1e-3))
    return second._replace(seconds=first.seconds + second.seconds)


_space: list[Space] = []
"""In a peer's process: the space that it was last sent."""


def _solve_there(peer: str, space: Space | None, reference: Levels, floors: Levels, ties: Ties, limit: float) -> Timed:
    _space[:] = _space if space is None else [space]
    return solve(peer, Program(_space[0], reference, floors, ties), limit)


class Peer:
    """One of SOLVERS, in a process of its own."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._process = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
        self._sent: Space | None = None

    def solve(self, program: Program, limit: float = inf) -> Timed:
        space, self._sent = None if program.space is self._sent else program.space, program.space
        question = program.reference, program.floors, program.ties
        return self._process.submit(_solve_there, self.name, space, *question, limit).result()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.shutdown(cancel_futures=True)
