"""Puts each claim of a session to a solver again, cold: with none of the file's cuts, bases or trees."""

from collections.abc import Sequence
from concurrent.futures import Executor, Future
from contextlib import closing
from typing import TypeVar

from paretrail.api.audit.evidence import Fault
from paretrail.api.audit.examination import Placed
from paretrail.api.solving.compiling import KernelError
from paretrail.api.solving.executors import capacity, failure
from paretrail.api.solving.methods import ready_solver
from paretrail.engine.errors import CommandError
from paretrail.engine.generators import drain
from paretrail.engine.hints import Hints
from paretrail.engine.problem.program import Program
from paretrail.engine.proofs.claim import Claim, listing
from paretrail.engine.solver import Method, Result

T = TypeVar("T")

_TASKS_A_WORKER = 8  # so that one slow run of steps does not leave the others idle


def first_false(claims: Sequence[Placed], executor: Executor | None = None) -> Fault | None:
    if executor is None:
        causes = ((placed, _refutation(placed.claim)) for placed in claims)
        return next((Fault(cause, placed.place, placed.event) for placed, cause in causes if cause), None)
    size = len(claims) // (capacity(executor) * _TASKS_A_WORKER) + 1
    futures = [executor.submit(first_false, claims[start : start + size]) for start in range(0, len(claims), size)]
    try:
        return next(filter(None, map(result_of, futures)), None)
    finally:
        for future in futures:
            future.cancel()


def result_of(future: "Future[T]") -> T:
    try:
        return future.result()
    except Exception as error:
        raise CommandError(f"nothing is verified: {failure(error)}", hint="Try again, or in one process.") from None


def _refutation(claim: Claim) -> str | None:
    """Solve a claim again, and say why it fails, if it does.

    A numerical claim goes to HiGHS, but fails only on exact grounds: a better plan, or the tree's own search.
    """
    program = claim.problem.program(claim.subproblem)
    false = f"it is false that {claim.statement}"
    if claim.kind in ("some", "endless"):
        borne_out = {"unbounded"} if claim.kind == "endless" else {"unbounded", "optimal"}
        methods: list[Method] = ["tree"] if claim.exact else ["highs", "tree"]
        return None if any(_solved(m, program, claim).status in borne_out for m in methods) else false
    result = _solved("tree" if claim.exact else "highs", program, claim)
    if result.plan is None:
        return f"{false}: plans get better without end" if claim.exact and result.status == "unbounded" else None
    if claim.plan and program.rank(program.space.at(result.plan)) <= program.rank(program.space.at(claim.plan)):
        return None
    return f"{false}: there is a plan with the values {listing(claim.problem.values(result.plan))}"


def _solved(method: Method, program: Program, claim: Claim) -> Result:
    try:
        solver = ready_solver(method)
    except KernelError as error:
        hint = "Verify on another computer, or use `paretrail certify` and `check-proof`, which need no compiled code."
        raise KernelError(error.cause, hint=hint) from error
    search = solver.search(program, None, Hints(() if claim.plan is None else (claim.plan,)))
    with closing(search):
        return drain(search)
