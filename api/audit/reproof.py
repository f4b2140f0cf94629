"""Puts each claim of a session to a solver again, cold: with none of the file's cuts, bases or trees."""

from collections.abc import Sequence
from concurrent.futures import Executor, Future
from typing import TypeVar

from paretrail.api.audit.evidence import Fault
from paretrail.api.audit.examination import Placed
from paretrail.api.solving.executors import capacity, failure
from paretrail.api.solving.methods import ready_solver
from paretrail.engine.errors import CommandError
from paretrail.engine.hints import Hints
from paretrail.engine.program import Program
from paretrail.engine.proofs.claims import Claim, listing
from paretrail.engine.solver import Result, Solver

T = TypeVar("T")

_TASKS_A_WORKER = 8  # so that one slow run of steps does not leave the others idle


def first_false(claims: Sequence[Placed], executor: Executor | None = None) -> Fault | None:
    if executor is None:
        causes = ((placed, _refutation(placed.claim)) for placed in claims)
        return next((Fault(cause, placed.place, placed.event) for placed, cause in causes if cause), None)
    size = len(claims) // (capacity(executor) * _TASKS_A_WORKER) + 1
    futures = [executor.submit(first_false, claims[start : start + size]) for start in range(0, len(claims), size)]
    try:
        return next(filter(None, map(outcome_of, futures)), None)
    finally:
        for future in futures:
            future.cancel()


def outcome_of(future: "Future[T]") -> T:
    try:
        return future.result()
    except Exception as error:
        raise CommandError(f"nothing is verified: {failure(error)}", hint="Try again, or in one process.") from None


def _refutation(claim: Claim) -> str | None:
    """A numerical claim goes to HiGHS, and fails only by a plan that, checked exactly, contradicts it."""
    if not claim.exact and claim.kind in ("some", "endless"):
        return None
    program = claim.problem.program(claim.question)
    result = _solved(ready_solver("tree" if claim.exact else "highs"), program, claim)
    false = f"it is false that {claim.statement}"
    if claim.kind == "endless":
        return None if result.status == "unbounded" else false
    if claim.kind == "some":
        return false if result.status == "infeasible" else None
    if result.plan is None:
        return f"{false}: plans get better without end" if claim.exact and result.status == "unbounded" else None
    if claim.plan and program.rank(program.space.at(result.plan)) <= program.rank(program.space.at(claim.plan)):
        return None
    return f"{false}: there is a plan with the values {listing(claim.problem.model.values(result.plan))}"


def _solved(solver: Solver, program: Program, claim: Claim) -> Result:
    search = solver.search(program, None, Hints(() if claim.plan is None else (claim.plan,)))
    try:
        while True:
            next(search)
    except StopIteration as end:
        result: Result = end.value
        return result
    finally:
        search.close()
