"""A session's signatures: who signed which choice, and what was done after."""

from collections.abc import Iterator, Sequence

from attrs import evolve as changed
from attrs import field, frozen

from paretrail.api.audit.evidence import Fault
from paretrail.api.signing.armour import fingerprint
from paretrail.api.signing.signers import RefusedError, Signers
from paretrail.api.text.wording import counted
from paretrail.api.views.story import story
from paretrail.engine.events.marks import Chose, Signed
from paretrail.engine.history import History


@frozen
class Signature:
    """One signature in a session. It covers all that came before it."""

    name: str
    """The author who is recorded with it, which proves nothing."""
    signer: str | None
    """Whose key made it, by the signers file. It is None unless the signature was checked."""
    key: str | None
    """The key's fingerprint. It is None only in a session that fails verification."""
    choice: int | None
    """The step that stood chosen when it was made."""
    head: str
    """The hash that was signed."""
    after: tuple[str, ...]
    """A sentence for each later move, other than `as` and `sign`."""
    signature: str = field(repr=False)

    def __str__(self) -> str:
        who = self.name if self.signer in (None, self.name) else f"{self.signer}, recorded as {self.name},"
        what = "before any choice" if self.choice is None else f"the choice of step {self.choice}"
        return f"{who} signed {what}, with the key {self.key}{'' if self.signer else ' (not checked)'}."


def signatures_in(history: History, hashes: Sequence[str]) -> list[Signature]:
    """List a session's signatures, unchecked. `hashes[n]` is the head after batch n."""
    found: list[tuple[Signature, int]] = []
    later: list[str] = []
    choice = None
    for entry in story(history) if history.signatures else ():
        turn = entry.turn
        if isinstance(turn.event, Signed):
            text, head = turn.event.signature, hashes[turn.batches.start - 1]
            found.append((Signature(entry.author, None, fingerprint(text), choice, head, (), text), len(later)))
        elif not turn.is_formality:
            later.append(str(entry))
        if isinstance(turn.event, Chose):
            choice = turn.after
    return [changed(signature, after=tuple(later[start:])) for signature, start in found]


def checked(history: History, hashes: Sequence[str], signers: Signers | None) -> list[Signature] | Fault:
    """Return the signatures, each with its signer if there are signers to check against, or else the first fault."""
    found = []
    for turn, signature in zip(history.signatures, signatures_in(history, hashes), strict=True):
        event, whose = turn.events.start, f"the signature recorded as {signature.name}'s"
        try:
            if signature.key is None:
                raise RefusedError("is not an SSH signature for paretrail")
            signer = None if signers is None else signers.signer_of(signature.signature, signature.head)
        except RefusedError as error:
            key = f" ({signature.key})" if signature.key else ""
            return Fault(f"{whose}{key} {error}", f"event {event} (signed)", event)
        found.append(changed(signature, signer=signer))
    return found if found or signers is None else Fault("the session holds no signature")


def signature_lines(signatures: Sequence[Signature]) -> Iterator[str]:
    """Yield a sentence for each signature, and under it what was done before the next one."""
    for signature, following in zip(signatures, [*signatures[1:], None], strict=False):
        yield str(signature)
        between = signature.after[: len(signature.after) - len(following.after)] if following else signature.after
        if between:
            yield f"  Done after it{'' if following else ', and signed by nobody'}, {counted(len(between), 'move')}:"
            yield from (f"    {move}" for move in between)
        elif not following:
            yield "Nothing was done after the last signature."
