"""Runs `ssh-keygen`. Only `sign` and a check against a signers file do, and never with an argument from a session."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event
from typing import IO

from paretrail.api.signing.armour import NAMESPACE, fingerprint, message_for
from paretrail.engine.errors import CommandError

_INSTALL = "Install the OpenSSH client, release 8.2 or later. On Debian and Ubuntu it is the package openssh-client."
_TOUCH = "Confirm user presence"
_POLL = 0.01  # seconds
_REFUSALS = {
    "passphrase": (
        "the key's passphrase was wrong, or there was no terminal on which to ask for it",
        "Try again in a terminal, or add the key to your agent with ssh-add.",
    ),
    "unprotected private key": (
        "others can read the key's file, so ssh-keygen will not use it",
        "Try chmod 600 on it.",
    ),
    "no private key found": (
        "this is a public key whose private half is neither beside it nor in your agent",
        "Name the private key, or add it to your agent with ssh-add.",
    ),
    "couldn't load public key": (
        "the file is not an SSH key that can be read",
        "Name a key such as ~/.ssh/id_ed25519. `ssh-keygen -t ed25519` makes one.",
    ),
    "usage:": ("this ssh-keygen is too old to sign", _INSTALL),
}
"""Words of `ssh-keygen`'s complaint, with the cause and the hint that they come to."""


def find_keygen() -> str:
    """Return the program's path, or raise CommandError with how to install it."""
    if (program := shutil.which("ssh-keygen")) is None:
        raise CommandError("signatures need the program ssh-keygen, which is not on the PATH", hint=_INSTALL)
    return program


def sign(key: Path, head: str, cancel: Event | None = None) -> str:
    """Return the armoured signature of a head hash. Raises CommandError if there is none.

    `ssh-keygen` itself reads the key, asks the agent, and asks for any passphrase on the terminal.
    """
    program = find_keygen()
    if not os.path.isfile(key):  # noqa: PTH113 (Path's own raises where a folder may not be entered)
        raise CommandError("there is no such key file", hint="Name a key such as ~/.ssh/id_ed25519, or its .pub file.")
    with TemporaryDirectory() as folder:
        message, log, signed = (Path(folder, name) for name in ("head", "log", "head.sig"))
        message.write_bytes(message_for(head))
        _attend([program, "-Y", "sign", "-n", NAMESPACE, "-f", str(key), str(message)], log, cancel or Event())
        signature = signed.read_text("ascii", "replace") if signed.exists() else ""
        if fingerprint(signature) is None:
            raise _refusal(log.read_text("utf-8", "replace"))
    return signature


def ask_keygen(operation: str, *arguments: str, head: str = "") -> subprocess.CompletedProcess[bytes]:
    """Run one of the checks of `ssh-keygen -Y` on the signature of a head. It needs no key, and asks nothing."""
    command = [find_keygen(), "-Y", operation, *arguments]
    with _started():
        done = subprocess.run(command, input=message_for(head), capture_output=True, check=False)
    if b"usage:" in done.stderr.lower() or b"unsupported operation" in done.stderr.lower():
        raise CommandError("this ssh-keygen is too old to check signatures", hint=_INSTALL)
    return done


def _attend(command: list[str], log: Path, cancel: Event) -> None:
    """Run a command that may wait for a person, with its output in the log."""
    with _terminal() as terminal, log.open("wb") as output, _started():
        process = subprocess.Popen(command, stdin=terminal, stdout=output, stderr=output)
    told = False
    try:
        while process.poll() is None:
            if cancel.wait(_POLL):
                raise CommandError("signing was cancelled")
            if not told and _TOUCH.encode() in log.read_bytes():
                print("Touch your security key to sign.", file=sys.stderr, flush=True)
                told = True
    finally:
        process.terminate()  # On this signal ssh-keygen gives the terminal its echo back.
        process.wait()


@contextmanager
def _terminal() -> Iterator[IO[bytes] | int]:
    """Give the terminal as standard input, if there is one. Our own may be a script, which must not be read."""
    with ExitStack() as stack:
        terminal: IO[bytes] | int = subprocess.DEVNULL
        with suppress(OSError):
            terminal = stack.enter_context(Path("CONIN$" if os.name == "nt" else "/dev/tty").open("rb"))
        yield terminal


@contextmanager
def _started() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CommandError(f"ssh-keygen cannot be started: {error.strerror}", hint=_INSTALL) from None


def _refusal(complaint: str) -> CommandError:
    for words, (cause, hint) in _REFUSALS.items():
        if words in complaint.lower():
            return CommandError(cause, hint=hint)
    last = (complaint.strip().splitlines() or ["it gave no reason"])[-1]
    return CommandError(f"ssh-keygen did not sign: {last}", hint="Check that the key is an SSH key, and is at hand.")
