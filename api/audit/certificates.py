"""`certify` and `check_proof`: a session's claims as VIPR certificates, which need no trust in our solvers."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future
from itertools import islice
from os import PathLike
from pathlib import Path

from attrs import evolve as changed
from attrs import frozen

from paretrail.api.audit.proving import Proving, RefutedError
from paretrail.api.event_store import MISFITS, EventStore, cause_of
from paretrail.api.solving.executors import capacity, failure
from paretrail.api.text.wording import printable
from paretrail.engine.errors import CommandError, SessionFileError
from paretrail.engine.events.marks import Mark
from paretrail.engine.history import History, Turn
from paretrail.engine.proofs import vipr
from paretrail.engine.proofs.certificate import Content, content_in, content_of
from paretrail.engine.proofs.claim import Claim
from paretrail.engine.proofs.claims import ClaimExtractor
from paretrail.engine.proofs.obligations import Obligation, obligations
from paretrail.engine.proofs.proving.facts import UndecidedError
from paretrail.storage.files import save
from paretrail.storage.paths import check_not_source

Attempt = bytes | RefutedError | UndecidedError
"""A certificate, or why there is none."""
Stated = tuple[Claim, Obligation]
OnProgress = Callable[[str], None]

_LOWERED = "The model's logic is stated here as linear rows. That they mean the same is not part of this proof."


@frozen
class Certificate:
    """One certificate as written or as checked. It is true only if it proves its statement."""

    path: Path
    statement: str
    fault: str | None = None
    """Why it could not be written, or why it is rejected."""

    def __bool__(self) -> bool:
        return self.fault is None


class FalseClaimError(Exception):
    """The session says something that is not so. Its arguments are the place and the cause."""


def certify(
    session: str | PathLike[str],
    folder: str | PathLike[str],
    *,
    step: int | str | None = None,
    time_limit: float | None = None,
    executor: Executor | None = None,
) -> list[Certificate]:
    """Write a certificate for each claim of a session, or of one step, with `time_limit` seconds for each.

    A claim that is false, or is not proven in time, gets no file, and comes back with its `fault`. An `executor`
    shares out the proofs.
    """
    with EventStore.open(Path(session)) as store:
        return list(certificates(store, Path(folder), step, time_limit, executor))


def check_proof(file: str | PathLike[str], *, session: str | PathLike[str] | None = None) -> Certificate:
    """Check a VIPR certificate. With `session`, it must also state one of that session's claims, on its model."""
    return Examiner(None if session is None else Path(session)).check(Path(file))


def certificates(
    store: EventStore,
    folder: Path,
    step: int | str | None,
    limit: float | None,
    executor: Executor | None = None,
    on_progress: OnProgress = lambda _: None,
) -> Iterator[Certificate]:
    """Write a session's certificates, and yield each as soon as it is written. `on_progress` hears of the work."""
    only = None if step is None else store.step(step).number
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise CommandError(f"the folder cannot be made: {error.strerror}", str(folder), "Choose another.") from None
    stated, false = list[Stated](), None
    try:
        stated += _stated(store, only)  # What comes before a false event is kept.
    except FalseClaimError as error:
        false = Certificate(Path(store.file.place), "the session's plans are as it says", ": ".join(error.args))
    paths = [folder / f"{obligation.name}.vipr" for _, obligation in stated]
    for path in paths:
        check_not_source(path, store.history, store.file.path)
    attempts = (
        _in_turn(stated, limit, on_progress) if executor is None else _shared(stated, limit, executor, on_progress)
    )
    for path, (claim, obligation), attempt in zip(paths, stated, attempts, strict=True):
        if isinstance(attempt, bytes):
            save(path, _comments(claim, obligation, store.head) + attempt)
            yield Certificate(path, obligation.statement)
        elif isinstance(attempt, RefutedError):
            yield Certificate(path, obligation.statement, f"it is false: {attempt.words(claim)}")
        else:
            yield Certificate(path, obligation.statement, f"not decided: {attempt}")
    yield from [] if false is None else [false]


def has_logic(history: History) -> bool:
    """Say whether any claim of a session may rest on rows and variables that stand for logic."""
    return any(not step.state.model.is_linear or step.state.problem.is_extended for step in history.steps)


class Examiner:
    """Checks certificates, and holds them against the claims of one session, if it is given one."""

    def __init__(self, session: Path | None) -> None:
        self._session, self._fault = session, ""
        self._claims: dict[Content, dict[str, str]] = {}
        self.missing: dict[str, None] = {}
        """The names of the session's claims that no certificate has proven so far."""
        self.is_lowered = False
        """Whether some claim is about a model with logic."""
        if session is None:
            return
        with EventStore.open(session) as store:
            self.is_lowered = has_logic(store.history)
            try:
                for _, obligation in _stated(store, None):
                    self._claims.setdefault(content_of(obligation), {})[obligation.name] = obligation.statement
                    self.missing[obligation.name] = None
            except FalseClaimError as error:
                self._fault = f"the session itself is false, at {': '.join(error.args)}"
        self._names = set(self.missing)

    def check(self, path: Path) -> Certificate:
        try:
            proven = _checked(path)
        except OSError as error:
            raise SessionFileError(f"the file cannot be read: {error.strerror}", str(path), "Check the name.") from None
        except vipr.RejectedError as error:
            return Certificate(path, "", "line {}: {}".format(*error.args))
        if self._session is None:
            return Certificate(path, _gist(proven))
        claims = self._claims.get(content_in(proven), {})
        # A true certificate under the name of another claim would mislead.
        name = path.stem if path.stem in self._names else next(iter(claims), "")
        if self._fault or name not in claims:
            other = f"it is sound, but its constraints are not those of {'that' if name else 'any'} claim"
            return Certificate(path, "", self._fault or f"{other} of {self._session}")
        for proven_name in claims:
            self.missing.pop(proven_name, None)
        return Certificate(path, claims[name])


def _stated(store: EventStore, only: int | None) -> Iterator[Stated]:
    """Yield each claim with what must be proven. An action that made no step counts to the step where it was tried."""
    for move, turn in enumerate(store.history.turns):
        if only in (None, turn.after):
            name, where = f"step-{turn.after}", f"Step {turn.after}"
            if not turn.made_step:
                name, where = f"{name}-move-{move}", f"At step {turn.after}, `{turn.stamp.command.strip()}`"
            for claim in _claims(store, turn):
                for obligation in obligations(claim):
                    statement = f"{where}: {obligation.statement}"
                    yield claim, changed(obligation, name=f"{name}-{obligation.name}", statement=statement)


def _claims(store: EventStore, turn: Turn) -> Iterator[Claim]:
    if isinstance(turn.event, Mark):
        return
    before = None if turn.before is None else store.history.steps[turn.before].state
    extractor = ClaimExtractor(before, turn.event, turn.stamp.method)
    for index, event in store.events(turn):
        try:
            claims = extractor.claims_of(event) if index != turn.events.start else []
        except MISFITS as error:
            raise FalseClaimError(f"event {index}", cause_of(error)) from None
        yield from claims


def _in_turn(stated: Sequence[Stated], limit: float | None, on_progress: OnProgress) -> Iterator[Attempt]:
    def report(leaves: int) -> None:
        on_progress(f"{_place(stated, k)}: {leaves:,} leaves")

    for k, (claim, obligation) in enumerate(stated):
        if not k or claim is not stated[k - 1][0]:
            proving = Proving(limit, report)
        proving.restart()
        on_progress(_place(stated, k))
        yield _attempt(obligation, proving)


def _shared(
    stated: Sequence[Stated], limit: float | None, executor: Executor, on_progress: OnProgress
) -> Iterator[Attempt]:
    """Only a few are ahead of the one that is waited for, since each may be large."""
    futures = (executor.submit(_attempt_alone, obligation, limit) for _, obligation in stated)
    ahead = deque[Future[Attempt]]()
    try:
        for k in range(len(stated)):
            on_progress(_place(stated, k))
            try:
                ahead += islice(futures, 2 * capacity(executor) - len(ahead))
                attempt = ahead.popleft().result()
            except Exception as error:
                raise CommandError(
                    f"not all is certified: {failure(error)}", hint="Try again, or in one process."
                ) from None
            yield attempt
    finally:
        for future in ahead:
            future.cancel()


def _place(stated: Sequence[Stated], k: int) -> str:
    return f"Proving {k + 1:,} of {len(stated):,}, {stated[k][1].name}"


def _attempt_alone(obligation: Obligation, limit: float | None) -> Attempt:
    return _attempt(obligation, Proving(limit))


def _attempt(obligation: Obligation, proving: Proving) -> Attempt:
    try:
        return b"".join(f"{line}\n".encode() for line in proving.lines(obligation))
    except (RefutedError, UndecidedError) as error:
        return error.with_traceback(None)


def _comments(claim: Claim, obligation: Obligation, head: str) -> bytes:
    comments = [obligation.statement, f"From the session whose head is {head}"]
    if claim.plan is not None:
        chosen = claim.problem.model.named(claim.plan).items()
        comments.append(f"Its plan: {', '.join(f'{name} = {value}' for name, value in chosen) or 'all zero'}")
    comments += [] if claim.problem.model.is_linear else [_LOWERED]
    return "".join(f"% {printable(comment)}\n" for comment in comments).encode()


def _checked(path: Path, forgets: bool = True) -> vipr.Proven:
    """A line's last use is only a hint, so a file that has one wrong is read again, with nothing forgotten."""
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as lines:
            return vipr.check(lines, forgets)
    except vipr.ForgottenError:
        if not forgets or not path.is_file():
            raise
        return _checked(path, forgets=False)


def _gist(proven: vipr.Proven) -> str:
    if proven.infeasible:
        return "its constraints have no solution"
    lower, upper = proven.optimum
    if lower is not None and lower == upper:
        return f"the best value of its objective is {lower}"
    bounds = [f"at {word} {limit}" for word, limit in (("least", lower), ("most", upper)) if limit is not None]
    parts = ["its constraints have a solution"] if proven.solutions else []
    if bounds:
        parts.append(f"the best value of its objective is {' and '.join(bounds)}")
    return "; ".join(parts) or "it claims nothing"
