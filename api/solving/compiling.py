"""Compiles the tree search's kernels once, and keeps their machine code in the user's cache folder.

The file is named for the content of the kernels' sources, the compiler and the processor, so installs that agree on
those share it. It is put in place whole, with a checksum, so racing writers and damaged files do no harm.
"""

import os
import signal
import sys
import threading
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING

from paretrail.engine.errors import CommandError
from paretrail.engine.tree.native import loader

if TYPE_CHECKING:
    import subprocess

KEPT = 8
"""Kernels of other releases or processors that stay in the folder."""

_SOURCES = ("native/*.py", "*/*workspace.py", "*/kernel/**/*.py")
"""The files in engine/tree that decide the machine code."""

_loading = threading.Lock()
_children: "list[subprocess.Popen[bytes]]" = []


class KernelError(CommandError):
    """The tree search's compiled code cannot be built or loaded on this system."""


def cache_folder() -> Path:
    """Give the folder for compiled code, which is PARETRAIL_CACHE if that is set."""
    if chosen := os.environ.get("PARETRAIL_CACHE"):
        return Path(chosen)
    from platformdirs import user_cache_path

    return user_cache_path("paretrail", appauthor=False)


@cache
def _file_name() -> str:
    import llvmlite

    tree = Path(loader.__file__).parent.parent
    digest = sha256(repr((llvmlite.__version__, loader.processor())).encode())
    for source in sorted(file for pattern in _SOURCES for file in tree.glob(pattern)):
        digest.update(source.read_bytes())
    return f"kernel-{digest.hexdigest()[:24]}.bin"


def _cached() -> bytes | None:
    try:
        content = (cache_folder() / _file_name()).read_bytes()
    except (OSError, ImportError):  # if LLVM is what fails, `load_kernels` says so
        return None
    return content[32:] if sha256(content[32:]).digest() == content[:32] else None


def _keep(code: bytes) -> None:
    """Save the code for other processes. If the folder cannot be written, the next process compiles again."""
    folder = cache_folder()
    part = folder / f"{_file_name()}.{os.getpid()}.part"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            part.write_bytes(sha256(code).digest() + code)
            part.replace(folder / _file_name())
        finally:
            part.unlink(missing_ok=True)
        for old in sorted(folder.glob("kernel-*.bin"), key=lambda file: -file.stat().st_atime)[KEPT + 1 :]:
            old.unlink()


def _compile() -> bytes:
    loader.check_executable_memory()
    from paretrail.engine.tree.native.build import build

    _keep(code := build())
    return code


def is_compiled() -> bool:
    """Say whether `load_kernels` would return at once."""
    return loader.is_loaded() or _cached() is not None


def start_compiling() -> "subprocess.Popen[bytes]":
    """Compile in a child process, or give the one that already does. `poll()` is None until it has ended."""
    import subprocess

    if not _children or _children[-1].poll() is not None:
        # The whole kernel is optimised once at the end, so numba need not do it for each function.
        settings = {"NUMBA_OPT": "0", "NUMBA_DISABLE_JIT": "0", "NUMBA_BOUNDSCHECK": "0"}
        quiet = subprocess.DEVNULL
        command = [sys.executable, "-P", "-m", __name__]
        _children.append(subprocess.Popen(command, env=os.environ | settings, stdin=quiet, stdout=quiet, stderr=quiet))
    return _children[-1]


def can_keep() -> bool:
    """Say whether a compiled kernel can be left for other processes."""
    with suppress(OSError):
        cache_folder().mkdir(parents=True, exist_ok=True)
    return cache_folder().is_dir() and os.access(cache_folder(), os.W_OK)


def load_kernels() -> None:
    """Make the tree search ready in this process, compiling it first if need be. Raises KernelError."""
    if loader.is_loaded():
        return
    with _loading:
        if loader.is_loaded():
            return
        try:
            loader.check_executable_memory()
            loader.load(_cached() or _compile_apart() or _compile())
        except Exception as error:  # numba and LLVM raise errors of every kind
            why = next(iter(str(error).strip().splitlines()), type(error).__name__)
            cause = f"the exact solver's compiled code cannot be built or loaded here: {why}"
            hint = "To solve without it, numerically rather than exactly, use --method highs."
            raise KernelError(cause, hint=hint) from error


def _compile_apart() -> bytes | None:
    """Compile in a child process, whose crash cannot end this one. Gives None if this process should try itself."""
    import logging

    if not _children:
        logging.getLogger("paretrail").warning("Compiling the solver, once; this takes about a minute.")
    status = 0
    if can_keep():
        with suppress(OSError):
            status = start_compiling().wait()
    if status < 0:
        raise RuntimeError(f"the compiler was ended by signal {-status} ({signal.strsignal(-status)})")
    if status > 0:
        logging.getLogger("paretrail").warning("The compiler failed in its own process, so it is tried in this one.")
    return _cached()


def _after_fork() -> None:
    """Forget the parent's compilers, and its lock, which a thread that was not copied may hold."""
    global _loading
    _loading = threading.Lock()
    _children.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)

if __name__ == "__main__":
    _compile()
