"""Why a condition cannot be met: an irreducible infeasible subset of the constraints and requirements.

The candidates stand in order of preference. The last member of the shortest infeasible prefix is needed, and all that
follow it are not. Finding each prefix by doubling and bisection takes about k · log n searches for k of n candidates.
"""

from collections import deque
from collections.abc import Generator, Iterable
from itertools import chain

from attrs import astuple
from attrs import evolve as changed

from paretrail.engine.errors import CommandError, ModelError
from paretrail.engine.events.questions import Obstacles
from paretrail.engine.problem.model import Constraint, Model, Plan, within
from paretrail.engine.problem.problem import Problem
from paretrail.engine.questions.inquiry import ANY_PLAN, Asking, Inquiry, presolved
from paretrail.engine.solver import Progress


class ObstacleSearch:
    """Narrows down why a problem has no plan. What the problem supposes always holds, and so do the stated bounds.

    Logic and counts of changes are linear only within bounds. A constraint that they need for those is never cleared.
    """

    def __init__(self, inquiry: Inquiry, problem: Problem) -> None:
        self._inquiry, self._problem, model = inquiry, problem, problem.model
        supposed = [r.condition for r in problem.requirements if r.is_supposed and r.condition.is_a_row]
        named = (j for condition in supposed for j in problem.constraint(condition).expression.variables)
        made = tuple(requirement.step for requirement in problem.requirements if not requirement.is_supposed)
        self._needed: list[Obstacles] = []
        self._candidates = Obstacles(_by_distance(model, named), made, tuple(range(len(model.rules)))).singly()
        self._lacked_bounds = False

    @property
    def obstacles(self) -> Obstacles:
        """All that has not been cleared so far. Together they leave no plan."""
        return _together([*self._needed, *self._candidates])

    def narrow(self) -> Asking[Obstacles]:
        while self._candidates:
            length = yield from self._shortest_infeasible_prefix()
            self._needed += self._candidates[max(0, length - 1) : length]
            self._candidates = self._candidates[: max(0, length - 1)]
        # What wanted a bound may have been cleared since, and then so can the constraint that was kept to give it.
        while self._lacked_bounds and (spare := (yield from self._spare_one())):
            self._needed.remove(spare)
        return self.obstacles

    def _shortest_infeasible_prefix(self) -> Asking[int]:
        feasible, infeasible, reach = -1, len(self._candidates), 1
        while infeasible - feasible > 1:
            length = min(feasible + reach, (feasible + infeasible + 1) // 2)
            forbids, plan = yield from self._try(_together([*self._needed, *self._candidates[:length]]))
            if forbids:
                infeasible = length
                continue
            # The plan shows every longer prefix to be feasible too, up to the first candidate that it breaks.
            feasible, reach = length, 2 * reach
            while plan and feasible < infeasible - 1 and self._is_met(self._candidates[feasible], plan):
                feasible += 1
        return infeasible

    def _spare_one(self) -> Asking[Obstacles | None]:
        for one in self._needed:
            if (yield from self._try(self.obstacles.without(one)))[0]:
                return one
        return None

    def _try(self, obstacles: Obstacles) -> Asking[tuple[bool, Plan | None]]:
        """Say whether these are proven to leave no plan, and give one if there is one."""
        problem = yield from self._inquiry.during(restricted_to(self._problem, obstacles))
        if problem is None:
            self._lacked_bounds = True
            return False, None
        plan = (yield from self._inquiry.solve(problem, ANY_PLAN)).plan
        return plan is None, plan

    def _is_met(self, one: Obstacles, plan: Plan) -> bool:
        problem, model = self._problem, self._problem.model
        rows = (model.constraints[i] for i in one.constraints)
        return (
            all(within(row.lower, row.expression.at(plan), row.upper) for row in rows)
            and all(model.rules[k].holds(plan.dense(model.width)) for k in one.rules)
            and all(problem.holds(r.condition, plan) for r in problem.requirements if r.step in one.steps)
        )


def restricted_to(problem: Problem, obstacles: Obstacles) -> Generator[Progress, None, Problem | None]:
    """Return the problem with these obstacles only, and what it supposes. It is None if that lacks a bound it needs."""
    model, kept = problem.model, set(obstacles.constraints)
    rows = tuple(row if i in kept else Constraint(row.name, row.expression) for i, row in enumerate(model.constraints))
    model = changed(model, constraints=rows, rules=tuple(model.rules[k] for k in obstacles.rules))
    requirements = tuple(r for r in problem.requirements if r.is_supposed or r.step in obstacles.steps)
    problem = changed(problem, reduced=changed(problem.reduced, model=model, reductions=()), requirements=requirements)
    try:
        if problem.is_extended:
            problem = yield from presolved(problem)
        problem.space  # noqa: B018 (building it raises at a missing bound)
    except (CommandError, ModelError):
        return None
    return problem


def _together(parts: Iterable[Obstacles]) -> Obstacles:
    columns = zip(((), (), ()), *map(astuple, parts), strict=True)
    return Obstacles(*(tuple(sorted(chain.from_iterable(column))) for column in columns))


def _by_distance(model: Model, variables: Iterable[int]) -> tuple[int, ...]:
    """List the constraints that have a limit, beginning with those that are most closely tied to these variables."""
    limited = [i for i, row in enumerate(model.constraints) if (row.lower, row.upper) != (None, None)]
    rows_of: dict[int, list[int]] = {}
    for i in sorted(limited, key=lambda i: len(model.constraints[i].expression.variables)):
        for j in model.constraints[i].expression.variables:
            rows_of.setdefault(j, []).append(i)
    order, waiting = dict[int, None](), deque(variables)
    while waiting:
        for i in rows_of.pop(waiting.popleft(), ()):
            if i not in order:
                order[i] = None
                waiting += model.constraints[i].expression.variables
    return tuple(order | dict.fromkeys(limited))
