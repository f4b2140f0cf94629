"""`verify`: whether everything that a session file says is so."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import NamedTuple, get_args

from attrs import asdict, field, frozen

from paretrail.api.audit.certificates import has_logic
from paretrail.api.audit.evidence import Evidence, Fault, gather
from paretrail.api.audit.examination import Examination
from paretrail.api.audit.original import Original, last_revision, other_model, other_revision
from paretrail.api.audit.reproof import Rigour, reproof, result_of
from paretrail.api.audit.signatures import Signature, checked, signature_lines
from paretrail.api.model import Model
from paretrail.api.signing.signers import Signers, read_signers
from paretrail.api.solving.executors import capacity
from paretrail.api.text.json_text import dumps
from paretrail.api.text.wording import counted, listed, printable
from paretrail.api.views.story import story
from paretrail.engine.errors import ParetrailError
from paretrail.engine.events.actions import Limit, Revise
from paretrail.engine.events.outcomes import Replied, Stopped
from paretrail.engine.history import History
from paretrail.engine.problem.reductions import Reduction

_MOST_LISTED = 12


@frozen
class Verification:
    """The result of `verify`, with the fields of `paretrail verify --json`. It is true only if the session passed."""

    file: str
    ok: bool
    head: str | None
    """The hash of the last batch that is on the chain."""
    fault: str | None = None
    place: str | None = None
    event: int | None = None
    """The first event that is wrong, if the fault lies in one."""
    numerical: tuple[int, ...] = ()
    unproven: tuple[int, ...] = ()
    """The steps labelled `numerical`, and `none`. Their plans are feasible; no more is proven."""
    after_head: tuple[str, ...] = ()
    """What was done after the head hash that was given."""
    checked: tuple[str, ...] = field(default=(), repr=False)
    caveats: tuple[str, ...] = field(default=(), repr=False)
    """In sentences: what holds, and what it cannot vouch for."""
    signatures: tuple[Signature, ...] = field(default=(), repr=False)
    searched: tuple[int, ...] = ()
    """The steps with a claim whose certificate was over budget, so that it rests on a second search."""

    def __bool__(self) -> bool:
        return self.ok

    def to_json(self) -> str:
        return dumps(asdict(self))

    def __str__(self) -> str:
        if not self.ok:
            where = f" at {self.place}" if self.place else ""
            return printable(f"{self.file}: FAILED{where}: {self.fault}.")
        lines = [f"{self.file}: verified.", *(f"  {line}" for line in self.checked), f"  Head: {self.head}"]
        parts = {"Signatures:": tuple(signature_lines(self.signatures)), "Done after the given head:": self.after_head}
        for title, items in (parts | {"Not vouched for:": self.caveats}).items():
            if items:
                lines += [title, *(f"  {item}" for item in items)]
        return "\n".join(map(printable, lines))


class Demands(NamedTuple):
    """What a session is held to, beyond being true."""

    head: str | None = None
    original: Original = None
    revised: Original = None
    signers: Signers | None = None
    rigour: Rigour = Rigour()


def verify(
    session: str | PathLike[str],
    *,
    head: str | None = None,
    model: Model | str | PathLike[str] | None = None,
    executor: Executor | None = None,
    signers: str | PathLike[str] | None = None,
    revised_to: Model | str | PathLike[str] | None = None,
    strict: bool = False,
    time_limit: float | None = None,
) -> Verification:
    """Check a session file from its first byte, and each of its answers by a certificate. It only reads the file.

    `head` is a hash that must be on its chain, `model` what it must have begun from, and `revised_to` the last revision
    before its choice. With `signers`, an allowed-signers file, it must be signed, and only by keys that are listed
    there. A claim that is not certified in `time_limit` seconds gets a second search instead or, if `strict`, fails.
    An `executor` shares out the proofs. Raises SessionFileError if the file cannot be read, or is no session at all.
    """
    original, revised = (
        each if each is None or isinstance(each, Model) else Path(each) for each in (model, revised_to)
    )
    allowed = None if signers is None else read_signers(Path(signers))
    return judge(gather(Path(session)), Demands(head, original, revised, allowed, Rigour(strict, time_limit)), executor)


def verify_each(
    sessions: Sequence[Path], demands: Demands, executor: Executor | None
) -> Iterator[Verification | ParetrailError]:
    """Verify sessions, and yield the results in order.

    Where there are enough for every worker, and no other file is needed, each gets whole ones.
    """
    is_alone = demands.original is None and demands.revised is None and demands.signers is None
    whole = executor is not None and is_alone and len(sessions) >= max(2, capacity(executor))
    futures = {}
    for path in sessions if whole else ():
        if executor and not isinstance(evidence := _gathered(path), ParetrailError):
            futures[path] = executor.submit(judge, evidence, demands)
    for path in sessions:
        try:
            yield result_of(futures[path]) if path in futures else judge(gather(path), demands, executor)
        except ParetrailError as error:
            yield error


def judge(evidence: Evidence, demands: Demands = Demands(), executor: Executor | None = None) -> Verification:
    examination, last = Examination(evidence), evidence.hashes[-1] if evidence.hashes else None
    history, head, signers = examination.history, demands.head and demands.head.strip().lower(), demands.signers
    fault, events = other_model(examination.model, demands.original, history), tuple[int, ...]()
    if fault is None:
        fault, events = reproof(examination.claims, demands.rigour, executor)
    fault = fault or examination.fault or other_revision(history, demands.revised) or _missing(head, evidence)
    signatures = fault or checked(history, evidence.hashes, signers)
    if isinstance(signatures, Fault):
        return _failed(evidence.file, last, signatures)
    numerical, unproven = (tuple(s.number for s in history.steps if s.state.proof == p) for p in ("numerical", "none"))
    covered = evidence.hashes.index(head) + 1 if head else history.batches
    entries = story(history) if covered < history.batches else ()
    later = tuple(str(entry) for entry in entries if entry.turn.batches.stop > covered)
    searched = tuple(sorted({turn.after for turn in history.turns if any(event in turn.events for event in events)}))
    return Verification(
        evidence.file,
        True,
        last,
        numerical=numerical,
        unproven=unproven,
        after_head=later,
        checked=(*_checked(examination, searched), *_anchors(history, demands, len(later)), *_signed(signatures)),
        caveats=(
            *_trusted(history, searched),
            *_unproven(examination, numerical, unproven),
            *_limits(history, demands, bool(later), signatures),
        ),
        signatures=tuple(signatures),
        searched=searched,
    )


def _failed(file: str, head: str | None, fault: Fault) -> Verification:
    return Verification(file, False, head, fault.cause, fault.place or None, fault.event)


def _gathered(path: Path) -> Evidence | ParetrailError:
    try:
        return gather(path)
    except ParetrailError as error:
        return error


def _missing(head: str | None, evidence: Evidence) -> Fault | None:
    if head is None or head in evidence.hashes:
        return None
    why = "it was cut short or rewritten, or is another" if len(head) == 64 else "a hash has 64 digits"
    place = f"batch {len(evidence.hashes) - 1}, the last"
    return Fault(f"the hash {head[:64]} is not on the session's chain: {why}", place)


def _checked(examination: Examination, searched: tuple[int, ...]) -> Iterator[str]:
    history, seen = examination.history, examination.seen
    yield f"The hash chain is whole. {counted(history.events, 'event')} fold from the start, without snapshots."
    yield "Each command as typed is the action that was carried out, and each plan meets its constraints exactly."
    reductions = sum(seen[kind.tag] for kind in get_args(Reduction))
    counts = {"reduction": reductions, "pivot": seen["pivot"], "cut": seen["cut_added"], "snapshot": seen["snapshot"]}
    if steps := [counted(count, noun) for noun, count in counts.items() if count]:
        yield f"Checked against the state before each: {listed(steps)}."
    exact = [placed.claim.name for placed in examination.claims if placed.claim.exact]
    names = {"answer": "answer", "payoff table": "payoff-1", "shortened stride": "stride", "conflict": "conflict"}
    names |= {"nearest value": "nearest", "“already best” result": "already-best", "unbounded model": "unbounded"}
    names |= {"compromise": "wish-1"}
    proven = [counted(exact.count(name), noun) for noun, name in names.items() if name in exact]
    if replies := sum(isinstance(turn.outcome, Replied) and turn.outcome.proof == "exact" for turn in history.turns):
        proven.append(f"what was replied to {counted(replies, 'question')}")
    if proven:
        yield f"Proven afresh in exact arithmetic: {listed(proven)}."
        but = f", but for {_steps(searched).lower()}" if searched else ""
        yield f"Each proof is a certificate, accepted by a checker that shares no code with the solvers{but}."


def _trusted(history: History, searched: tuple[int, ...]) -> Iterator[str]:
    if searched:
        yield (
            f"{_steps(searched)}: a certificate was over budget, so a second search by paretrail's own solver stands in"
            " for it. --strict waits for every certificate."
        )
    if has_logic(history):
        yield (
            "That the linear rows which stand for the model's logic lose no plan. Each plan is checked against the"
            " logic itself, but that none is better is proven on those rows."
        )


def _anchors(history: History, demands: Demands, later: int) -> Iterator[str]:
    original = demands.original
    if demands.head:
        yield f"The given head is on the chain, and {counted(later, 'move') if later else 'nothing'} came after it."
    if original is not None:
        options = [f"{name} {value}" for name, value in history.steps[0].state.model.origin.options]
        read_again = options and isinstance(original, Path)
        how = f", read with the recorded options: {'; '.join(options)}" if read_again else ""
        yield f"It began from the given model{how}."
    if demands.revised is not None and (revision := last_revision(history)):
        goal = "the current step" if history.choice is None else "the choice"
        yield f"The last revision on the way to {goal}, at step {revision[0].number}, was to the given model."


def _signed(signatures: Sequence[Signature]) -> Iterator[str]:
    if signers := dict.fromkeys(signature.signer for signature in signatures if signature.signer):
        yield f"Every signature is good, and by a key in the signers file: {listed(signers)}."


def _unproven(examination: Examination, numerical: tuple[int, ...], unproven: tuple[int, ...]) -> Iterator[str]:
    if numerical:
        yield f"{_steps(numerical)}: numerical. HiGHS again finds nothing better, which is no proof."
    if others := {p.event for p in examination.claims if not p.claim.exact and p.claim.name != "answer"}:
        what = "(payoff tables, “already best”, conflicts, questions)"
        yield f"{counted(len(others), 'other result')} of HiGHS {what}: numerical, and not proven."
    history = examination.history
    beaten = tuple(number for number in unproven if history.steps[number].state.beaten_by)
    if stopped := tuple(number for number in unproven if number not in beaten):
        yield f"{_steps(stopped)}: stopped early. Feasible, but not proven, and not claimed to be, the best."
    if any(history.steps[number].state.gap is not None for number in stopped):
        yield "The gap of a stopped step is as its solver proved it then, and was not proven again."
    if guessed := tuple(
        s.number for s in history.steps if s.model_step == s.number and s.state.problem.payoff.proof == "none"
    ):
        yield f"{_steps(guessed)}: the ideal and the ranges are estimates. No answer's proof rests on them."
    if beaten:
        yield f"{_steps(beaten)}: taken from among alternatives. Feasible, and beaten by a plan that is on record."
    if cut_short := sum(turn.is_question and isinstance(turn.outcome, Stopped) for turn in history.turns):
        yield f"{counted(cut_short, 'question')}: stopped early. The plans found are feasible, and no more is claimed."


def _limits(history: History, demands: Demands, later: bool, signatures: Sequence[Signature]) -> Iterator[str]:
    head = demands.head
    yield "The recorded trees are not retraced: the answers were proven afresh."
    is_signed = any(signature.signer for signature in signatures)
    if is_signed:
        yield (
            "Each signer vouches only for what came before their signature. Whatever followed it, later signatures too,"
            " could have been cut off or rewritten, so see that everyone whom you expect has signed."
        )
    elif signatures:
        yield f"{counted(len(signatures), 'signature')}: not checked. --signers checks each against a list of keys."
    if not head and not is_signed:
        yield (
            "Names, times and notes, and that nothing was cut off the end: anyone can rewrite those and compute"
            " the hashes again. Only a head hash that was kept elsewhere (--head) or a signature (--signers) rules"
            " that out."
        )
    elif head:
        rest = ", and could have been rewritten after it" if later else ""
        yield f"Names and times are as the computer gave them: they are unchanged up to the given head{rest}."
    if any(first.stamp.time > second.stamp.time for first, second in pairwise(history.turns)):
        yield "The times are not in order, so some clock was wrong."
    covered = None if demands.revised is None else last_revision(history)
    changing = (step.number for step in history.steps if isinstance(step.turn.request, Limit | Revise))
    if changes := tuple(number for number in changing if not covered or number != covered[0].number):
        yield (
            f"{_steps(changes)}: the model was changed (`limit`, `revise`). --model covers only the one at step 0, and"
            " --revised-to the last revision before the choice."
        )
    if demands.original is None and not covered:
        yield "That the model in the file is the one intended: --model compares it with your own copy."


def _steps(numbers: tuple[int, ...]) -> str:
    more = [f"{len(numbers) - _MOST_LISTED:,} more"] if len(numbers) > _MOST_LISTED else []
    return f"{'Steps' if len(numbers) > 1 else 'Step'} {listed([*numbers[:_MOST_LISTED], *more])}"
