"""Settles each claim of a session: by certificates that the checker accepts, or else by a second search."""

from collections.abc import Sequence
from concurrent.futures import Executor, Future
from contextlib import closing
from typing import NamedTuple, TypeVar

from paretrail.api.audit.evidence import Fault
from paretrail.api.audit.examination import Placed
from paretrail.api.audit.proving import Proving, RefutedError
from paretrail.api.solving.compiling import KernelError
from paretrail.api.solving.executors import capacity, failure
from paretrail.api.solving.methods import ready_solver
from paretrail.engine.errors import CommandError
from paretrail.engine.generators import drain
from paretrail.engine.hints import Hints
from paretrail.engine.problem.program import Program
from paretrail.engine.proofs import vipr
from paretrail.engine.proofs.certificate import content_in, content_of
from paretrail.engine.proofs.claim import Claim, listing
from paretrail.engine.proofs.obligations import obligations
from paretrail.engine.proofs.proving.facts import UndecidedError
from paretrail.engine.solver import Method, Result

T = TypeVar("T")

BUDGET, LEAST_BUDGET = 10.0, 1.0
"""Seconds for one claim's certificates. Each claim that runs out halves it, as the next is likely to be as hard."""
_TASKS_A_WORKER = 8  # so that one slow run of steps does not leave the others idle


class Rigour(NamedTuple):
    strict: bool = False
    """Whether every claim needs its certificates."""
    time_limit: float | None = None
    """For one claim's certificates. None is the usual budget or, if strict, no limit."""


class Reproof(NamedTuple):
    fault: Fault | None
    searched: tuple[int, ...] = ()
    """The events with an exact claim that was settled only by a second search."""


def reproof(claims: Sequence[Placed], rigour: Rigour, executor: Executor | None = None) -> Reproof:
    """Settle claims in order, as far as the first that fails."""
    if executor is None:
        return _in_turn(claims, rigour)
    size, searched = len(claims) // (capacity(executor) * _TASKS_A_WORKER) + 1, list[int]()
    futures = [executor.submit(_in_turn, claims[k : k + size], rigour) for k in range(0, len(claims), size)]
    try:
        for found in map(result_of, futures):
            if found.fault:
                return found
            searched += found.searched
        return Reproof(None, tuple(searched))
    finally:
        for future in futures:
            future.cancel()


def _in_turn(claims: Sequence[Placed], rigour: Rigour) -> Reproof:
    searched = list[int]()
    for claim, event, place in claims:
        usual = None if rigour.strict else max(BUDGET / 2 ** min(len(searched), 10), LEAST_BUDGET)
        limit, cause = usual if rigour.time_limit is None else rigour.time_limit, None
        try:
            cause = _certify(claim, limit) if claim.exact else _refutation(claim)
        except UndecidedError as error:
            searched.append(event)
            cause = f"there is no certificate that {claim.statement}: {error}" if rigour.strict else _refutation(claim)
        if cause:
            return Reproof(Fault(cause, place, event))
    return Reproof(None, tuple(searched))


def _certify(claim: Claim, limit: float | None) -> str | None:
    """Prove a claim and check the proof. Say why the claim is false, if it is. Raises UndecidedError."""
    proving = Proving(limit)
    for obligation in obligations(claim):
        wanted = content_of(obligation)
        try:
            proven = vipr.check(proving.lines(obligation))
        except RefutedError as error:
            return f"it is false that {claim.statement}" + (f": {error.words(claim)}" if error.args[0] else "")
        except vipr.RejectedError as error:
            raise UndecidedError("the checker rejects line {} of the proof: {}".format(*error.args)) from None
        if content_in(proven) != wanted:
            raise UndecidedError("the proof is of something else")
    return None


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
        hint = "Verify on another computer, or with --strict, which is slower without compiled code but needs none."
        raise KernelError(error.cause, hint=hint) from error
    search = solver.search(program, None, Hints(() if claim.plan is None else (claim.plan,)))
    with closing(search):
        return drain(search)
