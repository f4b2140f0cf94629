"""What is remembered between runs: recent sessions, and light or dark. It can be lost, so nothing here fails."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from attrs import frozen

from paretrail.engine.errors import ParetrailError
from paretrail.storage.files import save
from paretrail.storage.paths import data_folder

_RECENT = 9


@frozen
class Recent:
    path: Path
    summary: str


def recent_sessions() -> list[Recent]:
    """List the recent sessions that still exist, the latest first."""
    found = _recall().get("recent")
    pairs = found.items() if isinstance(found, dict) else ()
    return [Recent(Path(path), str(summary)) for path, summary in pairs if Path(path).name and os.path.lexists(path)]


def remember_session(path: Path, summary: str) -> None:
    """Put a session first among the recent ones."""
    latest = Recent(path.absolute(), summary)
    recent = [latest, *(other for other in recent_sessions() if other.path != latest.path)]
    _keep("recent", {str(each.path): each.summary for each in recent[:_RECENT]})


def prefers_light() -> bool:
    """Say whether the light theme was last chosen, or if none was, whether the terminal says that it is light."""
    chosen = _recall().get("light")
    return chosen if isinstance(chosen, bool) else os.environ.get("COLORFGBG", "").endswith((";7", ";15"))


def remember_light(light: bool) -> None:
    _keep("light", light)


def _file() -> Path:
    return data_folder() / "memory.json"


def _recall() -> dict[str, Any]:
    with suppress(OSError, ValueError, RecursionError):
        if isinstance(found := json.loads(_file().read_bytes()), dict):
            return found
    return {}


def _keep(key: str, value: object) -> None:
    with suppress(OSError, ParetrailError):
        data_folder().mkdir(parents=True, exist_ok=True)
        save(_file(), json.dumps(_recall() | {key: value}, indent=1).encode())
