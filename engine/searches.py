"""The searches of one action, with the state that their events fold to."""

from collections.abc import Generator
from typing import TypeVar

from paretrail.engine.events import Event
from paretrail.engine.events.trace import HandedOver, SearchBegan
from paretrail.engine.evolve import evolve
from paretrail.engine.generators import Draining
from paretrail.engine.hints import Hints
from paretrail.engine.problem.problem import Problem, Subproblem
from paretrail.engine.problem.program import Levels
from paretrail.engine.solver import Progress, Result, Search, Solver
from paretrail.engine.solver_state import SolverState
from paretrail.engine.state import State
from paretrail.engine.unrecorded import unrecorded_search

T = TypeVar("T")
Solving = Generator[Event | Progress, None, T]


def only(p: int, level: int, size: int) -> Levels:
    """Return levels of which only one is given."""
    return tuple(level if i == p else None for i in range(size))


class Searches:
    """It folds its own events, so that each search starts from the one before."""

    def __init__(self, state: State, hints: Hints, solver: Solver) -> None:
        self.state, self.hints, self.solver = state, hints, solver
        self.size = len(state.reference)

    def search_aside(self, problem: Problem, subproblem: Subproblem) -> Solving[Result]:
        """Solve a program of another problem than the state's, and keep the search out of the log."""
        hints = self.hints if problem.model is self.state.model else Hints()
        search = unrecorded_search(self.solver, problem, problem.program(subproblem), SolverState(), hints)
        for step in (run := Draining(search)):
            if isinstance(step, HandedOver):
                yield self.record(step)
            else:
                yield step if isinstance(step, Progress) else Progress()
        return run.result

    def search(self, subproblem: Subproblem) -> Solving[Result]:
        yield self.record(SearchBegan(subproblem))
        search: Search
        problem = self.state.problem
        program = problem.program(subproblem)
        if problem.is_extended:
            search = unrecorded_search(self.solver, problem, program, self.state.solver_state, self.hints)
        else:
            search = self.solver.search(program, self.state, self.hints)
        result = yield from self.recording(search)
        self.hints = result.hints
        return result

    def recording(self, steps: Solving[T]) -> Solving[T]:
        """Pass on the pauses and events of some work, and fold the events."""
        try:
            while True:
                step = next(steps)
                yield step if isinstance(step, Progress) else self.record(step)
        except StopIteration as end:
            result: T = end.value
        finally:
            steps.close()
        return result

    def record(self, event: Event) -> Event:
        self.state = evolve(self.state, event)
        return event

    def in_force(self) -> list[int]:
        return [requirement.step for requirement in self.state.problem.requirements]
