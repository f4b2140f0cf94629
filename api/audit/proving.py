"""Proves obligations against the clock, and gives the lines of their certificates."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing

from paretrail.api.solving.compiling import KernelError, load_kernels
from paretrail.api.solving.methods import solver_for
from paretrail.engine.generators import Draining
from paretrail.engine.hints import Hints
from paretrail.engine.problem.model import Constraint, Linear, Plan
from paretrail.engine.problem.program import FeasibleSet, Form, Program, Row, Space
from paretrail.engine.proofs.certificate import text
from paretrail.engine.proofs.claim import Claim, listing
from paretrail.engine.proofs.obligations import CertificateRow, Obligation
from paretrail.engine.proofs.proving.facts import UndecidedError
from paretrail.engine.proofs.proving.prover import TINY, Prover

_REPORT_EVERY = 0.2


class RefutedError(Exception):
    """What was to be proven is false. Its argument is a point that should not be there, or None if there is none."""

    def words(self, claim: Claim) -> str:
        if (point := self.args[0]) is None:
            return "there is no such plan"
        return f"there is a plan with the values {listing(claim.problem.values(claim.problem.model.stated(point)))}"


class Proving:
    """Proves one claim's obligations. They share `limit` seconds, until `restart` is called."""

    def __init__(self, limit: float | None, on_progress: Callable[[int], None] | None = None) -> None:
        """`on_progress` is told now and then how many leaves the proof has."""
        self._limit, self._on_progress = limit, on_progress
        self._prover, self._spent = Prover(self._pause, self._has_kernel), 0.0
        self._started = self._reported = time.monotonic()

    def restart(self) -> None:
        self._spent = 0.0

    def lines(self, obligation: Obligation) -> Iterator[str]:
        """Return an obligation's certificate, which is not yet checked. Raises RefutedError or UndecidedError."""
        self._started = time.monotonic() - self._spent
        self._pause()
        is_sought = obligation.feasible and len(obligation.variables) > TINY and self._has_kernel()
        found = self._point(obligation) if is_sought else self._prover.prove(obligation)
        self._spent = time.monotonic() - self._started
        if found is None or isinstance(found, Plan) != obligation.feasible:
            raise RefutedError(found if isinstance(found, Plan) else None)
        return text(obligation, found if isinstance(found, Plan) else (len(found), found.lines()))

    def _point(self, obligation: Obligation) -> Plan | None:
        """A point proves itself, so the tree search may look for it by every means that it has."""
        search = solver_for("tree").search(_any_point(obligation), None, Hints())
        with closing(search):
            for _ in (run := Draining(search)):
                self._pause()
        return run.result.plan

    def _has_kernel(self) -> bool:
        """Compiling, which happens once, is not counted against the limit."""
        before = time.monotonic()
        try:
            load_kernels()
        except KernelError:
            return False
        finally:
            self._started += time.monotonic() - before
        return True

    def _pause(self) -> None:
        now = time.monotonic()
        if self._limit is not None and now - self._started >= self._limit:
            raise UndecidedError(f"out of time after {self._limit:g} s")
        if self._on_progress and now - self._reported > _REPORT_EVERY:
            self._reported = now
            self._on_progress(self._prover.leaves)


def _any_point(obligation: Obligation) -> Program:
    size, continuous = len(obligation.variables), obligation.continuous
    lower, upper = (
        {next(iter(line.terms)): line.limit for line in obligation.bounds if line.sense != other} for other in "LG"
    )
    rows = tuple(Row.of(("constraint", k), _constraint(line), continuous) for k, line in enumerate(obligation.rows))
    region = FeasibleSet(tuple(map(lower.get, range(size))), tuple(map(upper.get, range(size))), rows, continuous)
    return Program(Space(region, (Form(),)), (0,), (None,), "none")


def _constraint(line: CertificateRow) -> Constraint:
    limits = None if line.sense == "L" else line.limit, None if line.sense == "G" else line.limit
    return Constraint(line.name, Linear.of(line.terms), *limits)
