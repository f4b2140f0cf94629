"""`certify` and `check_proof`: a session's claims as VIPR certificates, which need no trust in our solvers."""

import time
from collections.abc import Callable, Iterable, Iterator
from os import PathLike
from pathlib import Path
from urllib.parse import quote

from attrs import evolve as changed
from attrs import frozen

from paretrail.api.event_store import MISFITS, EventStore, cause_of
from paretrail.api.text.wording import printable
from paretrail.engine.errors import CommandError, SessionFileError
from paretrail.engine.events.marks import Mark
from paretrail.engine.events.outcomes import Unbounded
from paretrail.engine.history import Turn
from paretrail.engine.problem.model import Plan
from paretrail.engine.proofs import vipr
from paretrail.engine.proofs.claim import Claim, listing
from paretrail.engine.proofs.claims import ClaimExtractor
from paretrail.engine.proofs.obligations import CertificateRow, Obligation, obligations
from paretrail.engine.proofs.prover import UndecidedError, prove
from paretrail.storage.files import save
from paretrail.storage.paths import check_not_source

_Content = tuple[object, ...]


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
) -> list[Certificate]:
    """Write a certificate for each claim of a session, or of one step, with `time_limit` seconds for each.

    A claim that is false, or is not proven in time, gets no file, and comes back with its `fault`.
    """
    with EventStore.open(Path(session)) as store:
        return list(certificates(store, Path(folder), step, time_limit))


def check_proof(file: str | PathLike[str], *, session: str | PathLike[str] | None = None) -> Certificate:
    """Check a VIPR certificate. With `session`, it must also state one of that session's claims, on its model."""
    return Examiner(None if session is None else Path(session)).check(Path(file))


def certificates(store: EventStore, folder: Path, step: int | str | None, limit: float | None) -> Iterator[Certificate]:
    """Write a session's certificates, and yield each as soon as it is written."""
    only = None if step is None else store.step(step).number
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise CommandError(f"the folder cannot be made: {error.strerror}", str(folder), "Choose another.") from None
    try:
        for claim, obligation in _stated(store, only):
            path = folder / f"{obligation.name}.vipr"
            check_not_source(path, store.history, store.file.path)
            yield Certificate(path, obligation.statement, _write(path, claim, obligation, store.head, limit))
    except FalseClaimError as error:
        yield Certificate(Path(store.file.place), "the session's plans are as it says", ": ".join(error.args))


class Examiner:
    """Checks certificates, and holds them against the claims of one session, if it is given one."""

    def __init__(self, session: Path | None) -> None:
        self._session, self._fault = session, ""
        self._claims: dict[_Content, dict[str, str]] = {}
        self.missing: dict[str, None] = {}
        """The names of the session's claims that no certificate has proven so far."""
        self.unstated = 0
        """How many times the session finds a model unbounded, which the format cannot state."""
        if session is None:
            return
        with EventStore.open(session) as store:
            self.unstated = sum(isinstance(turn.outcome, Unbounded) for turn in store.history.turns)
            try:
                for _, obligation in _stated(store, None):
                    self._claims.setdefault(_content_of(obligation), {})[obligation.name] = obligation.statement
                    self.missing[obligation.name] = None
            except FalseClaimError as error:
                self._fault = f"the session itself is false, at {': '.join(error.args)}"
        self._names = set(self.missing)

    def check(self, path: Path) -> Certificate:
        try:
            with path.open(encoding="utf-8-sig", errors="replace") as lines:
                proven = vipr.check(lines)
        except OSError as error:
            raise SessionFileError(f"the file cannot be read: {error.strerror}", str(path), "Check the name.") from None
        except vipr.RejectedError as error:
            return Certificate(path, "", "line {}: {}".format(*error.args))
        if self._session is None:
            return Certificate(path, _gist(proven))
        claims = self._claims.get(_content_in(proven), {})
        # A true certificate under the name of another claim would mislead.
        name = path.stem if path.stem in self._names else next(iter(claims), "")
        if self._fault or name not in claims:
            other = f"it is sound, but its constraints are not those of {'that' if name else 'any'} claim"
            return Certificate(path, "", self._fault or f"{other} of {self._session}")
        for proven_name in claims:
            self.missing.pop(proven_name, None)
        return Certificate(path, claims[name])


def _stated(store: EventStore, only: int | None) -> Iterator[tuple[Claim, Obligation]]:
    """Yield each claim with what must be proven. An action that made no step counts to the step where it was tried."""
    for move, turn in enumerate(store.history.turns):
        if only in (None, turn.after):
            name, where = f"step-{turn.after}", f"Step {turn.after}"
            if not turn.made_step:
                name, where = f"{name}-move-{move}", f"At step {turn.after}, `{turn.stamp.command.strip()}`"
            for claim in _claims(store, turn):
                if claim.problem.space.is_mixed:
                    cause = "no certificate can be written yet for continuous variables or measured objectives"
                    raise CommandError(cause, store.file.place, "`paretrail verify` proves each answer afresh.")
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


def _write(path: Path, claim: Claim, obligation: Obligation, head: str, limit: float | None) -> str | None:
    """Prove a claim and write its certificate. Return the fault, if there is one."""
    try:
        proof = prove(obligation, _pause(limit))
    except UndecidedError as error:
        return f"not decided: {error}"
    if isinstance(proof, Plan) and not obligation.feasible:
        return f"it is false: there is a plan with the values {listing(claim.problem.model.values(proof))}"
    if obligation.feasible and not isinstance(proof, Plan):
        return "it is false: there is no such plan"
    comments = [obligation.statement, f"From the session whose head is {head}"]
    if claim.plan is not None:
        chosen = claim.problem.model.named(claim.plan).items()
        comments.append(f"Its plan: {', '.join(f'{name} = {value}' for name, value in chosen) or 'all zero'}")
    lines = [*(f"% {printable(comment)}" for comment in comments), *_text(obligation, proof), ""]
    save(path, "\n".join(lines).encode())
    return None


def _pause(limit: float | None) -> Callable[[], None]:
    started = time.monotonic()

    def pause() -> None:
        if limit is not None and time.monotonic() - started > limit:
            raise UndecidedError(f"out of time after {limit:g} s")

    return pause


def _text(obligation: Obligation, proof: list[str] | Plan) -> Iterator[str]:
    size, lines = len(obligation.variables), (*obligation.bounds, *obligation.rows)
    yield from ("VER 1.0", f"VAR {size}", " ".join(map(_word, obligation.variables)))
    yield from (f"INT {size}", " ".join(map(str, range(size))), "OBJ min", "0")
    yield f"CON {len(lines)} {len(obligation.bounds)}"
    yield from (f"{_word(name)} {sense} {limit} {_vector(terms)}" for name, sense, limit, terms in lines)
    if isinstance(proof, Plan):
        point = dict[int, vipr.Number](zip(proof.variables, proof.values, strict=True))
        yield from ("RTP range -inf 0", "SOL 1", f"plan {_vector(point)}", "DER 0")
    else:
        yield from ("RTP infeas", "SOL 0", f"DER {len(proof)}", *proof)


def _vector(terms: vipr.Vector) -> str:
    return " ".join([str(len(terms)), *(f"{j} {value}" for j, value in terms.items())])


def _word(name: str) -> str:
    """Spell a name without spaces, as in a URL. VIPR's own checker takes a leading % for a comment, so it gets a _."""
    plain = (c if c.isprintable() and not c.isspace() and c != "%" else quote(c, errors="replace") for c in name)
    word = "".join(plain)
    return f"_{word}" if word.lstrip("_").startswith("%") else word


def _bare(word: str) -> str:
    """Drop the underscores before a %, since certificates of release 1.0 have one fewer."""
    return word.lstrip("_") if word.lstrip("_").startswith("%") else word


def _content_of(obligation: Obligation) -> _Content:
    lines = [line._replace(name=_word(line.name)) for line in (*obligation.bounds, *obligation.rows)]
    return tuple(_bare(_word(name)) for name in obligation.variables), _frozen(lines), obligation.feasible


def _content_in(proven: vipr.Proven) -> _Content:
    """Return what a certificate is about, to match it with a claim.

    It is empty unless every variable is whole and the certificate shows either that there is no point or that there is
    one.
    """
    if len(proven.integers) < len(proven.variables) or not (proven.infeasible or proven.solutions):
        return ()
    return tuple(map(_bare, proven.variables)), _frozen(proven.constraints), not proven.infeasible


def _frozen(lines: Iterable[CertificateRow | vipr.Constraint]) -> _Content:
    return tuple((_bare(name), sense, limit, frozenset(terms.items())) for name, sense, limit, terms in lines)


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
