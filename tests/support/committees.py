"""Meetings to test with, and real SSH keys for their members."""

import subprocess

from paretrail.sessions.examples import FOLDER

from support.screens import session_on

ROLES = [
    "Finance",
    "Employment",
    "Neighbourhoods",
    "Planning and Building Control",
    "Parks",
    "Transport",
    "Housing",
    "Schools",
    "Health",
    "[bold]Youth[/] council",
    "環境局",
    "Legal",
]


def meeting(members, *commands, path=None):
    """On the town's budget, with a wish from each member, and the compromise kept."""
    moves = ["aim ideal", "keep ideal"]
    for i, role in enumerate(ROLES[:members]):
        point = 9000 + 7001 * i % 24000, 5 + 23 * i % 60, -40000 + 61000 * i % 250000
        moves += [f'as "{role}"', f"wish {' '.join(map(str, point))}"]
    return session_on(FOLDER / "town-budget.csv", *moves, "compromise", "keep fair", *commands, path=path)


def new_key(path, passphrase="", kind="ed25519"):
    subprocess.run(["ssh-keygen", "-q", "-t", kind, "-N", passphrase, "-C", "", "-f", path], check=True)
    return path


def signers_file(path, **keys):
    path.write_text("".join(f"{name} {key.with_suffix('.pub').read_text()}" for name, key in keys.items()))
    return path
