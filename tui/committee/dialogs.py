"""The questions of a meeting: who speaks, what they wish, how they vote, and with which key they sign."""

from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

from textual.app import App
from textual.content import Content

from paretrail import CommandError
from paretrail.api.session import Session
from paretrail.api.workspace.lines import command_on
from paretrail.api.workspace.live import Workspace
from paretrail.tui.view import text
from paretrail.tui.widgets.dialogs import Choice, Prompt
from paretrail.tui.widgets.files import typed_path
from paretrail.tui.widgets.picker import Picker, matching
from paretrail.tui.words import spread

Asker = Callable[[App[Any], Session], Awaitable[str | None]]
"""Gives the command that the user has agreed to, if any. It waits for dialogs, so it runs in a worker."""

_THIS_PLAN, _VALUES, _WITHDRAW, _CANCEL = "This plan", "Other values…", "Withdraw", "Cancel"
_FOR, _AGAINST = "For", "Against"
_USUAL_KEYS = "id_ed25519", "id_ed25519_sk", "id_ecdsa", "id_ecdsa_sk", "id_rsa"


async def ask_speaker(app: App[Any], session: Session) -> str | None:
    history = Workspace(session).history
    names = list(history.authors)
    after = names.index(session.author) + 1 if session.author in names else 0
    known = names[after:] + names[:after]  # so that Enter alone goes round the table

    def search(query: str) -> list[str]:
        typed = " ".join(query.split())
        is_new = typed and typed.casefold() not in map(str.casefold, known)
        return matching(typed, known, str) + ([typed] if is_new else [])

    def line(name: str, width: int) -> Content:
        about = "speaking" if name == session.author else "has a wish" if name in history.wishes else ""
        return spread(text(name), text(about if name in known else "new", "$quiet"), width)

    name = await app.push_screen_wait(Picker("Who speaks?", "A name, or a role such as Finance", search, line))
    return None if name is None else command_on("as", name)


async def ask_wish(app: App[Any], session: Session) -> str | None:
    workspace = Workspace(session)
    state, has_wish = workspace.history.here.state, session.author in workspace.history.wishes
    labels = [*([_THIS_PLAN] if state.plan else []), _VALUES, *([_WITHDRAW] if has_wish else []), _CANCEL]
    words = "A wish is what one member would like to have. It makes no step, and holds on every branch."
    words += " A new one takes the place of the last." if has_wish else ""
    answer = await app.push_screen_wait(Choice(f"The wish of {session.author}", words, labels))
    if answer != _VALUES:
        return {_THIS_PLAN: "wish", _WITHDRAW: "wish none"}.get(answer or "")

    def check(typed: str) -> None:
        if not typed:
            raise CommandError("type some values, or press esc")
        workspace.check(f"wish {typed}")

    order = ", ".join(state.model.objective_at)
    words = f"Give a value for each of {order}; or for some, as NAME=VALUE. No plan need reach them."
    typed = await app.push_screen_wait(Prompt(f"The wish of {session.author}", words, check=check))
    return f"wish {typed}" if typed else None


async def ask_vote(app: App[Any], session: Session) -> str | None:
    workspace = Workspace(session)
    step = workspace.history.position
    workspace.check("vote for")
    has_voted = session.author in workspace.history.votes.get(step, ())
    labels = [_FOR, _AGAINST, *([_WITHDRAW] if has_voted else []), _CANCEL]
    title = f"The vote of {session.author} on step {step}"
    answer = await app.push_screen_wait(Choice(title, "A vote goes on record, and never chooses by itself.", labels))
    if answer not in (_FOR, _AGAINST):
        return "vote none" if answer == _WITHDRAW else None

    def command(reason: str) -> str:
        return command_on(f"vote {answer}".lower(), reason) if reason else f"vote {answer}".lower()

    words = "Say why, if you like." if answer == _FOR else "Say why. The report gives each dissent in its own words."
    reason = await app.push_screen_wait(Prompt(title, words, check=lambda typed: workspace.check(command(typed))))
    return None if reason is None else command(reason)


async def ask_key(app: App[Any], session: Session) -> str | None:
    def check(typed: str) -> None:
        if not typed_path(typed).is_file():
            raise CommandError("there is no such key file", hint="`ssh-keygen -t ed25519` makes a key.")

    usual = (f"~/.ssh/{name}" for name in _USUAL_KEYS)
    words = "Name your SSH key, or its .pub file if your agent holds it. ssh-keygen signs everything so far, and asks"
    words += " for any passphrase itself. The key's path is not stored."
    prompt = Prompt(f"Sign as {session.author}", words, value=next(filter(_exists, usual), ""), check=check)
    typed = await app.push_screen_wait(prompt)
    return command_on("sign", str(typed_path(typed))) if typed else None


def _exists(path: str) -> bool:
    try:
        return Path(path).expanduser().is_file()
    except (OSError, RuntimeError):
        return False


ASKERS: dict[str, Asker] = {"as": ask_speaker, "wish": ask_wish, "vote": ask_vote, "sign": ask_key}
