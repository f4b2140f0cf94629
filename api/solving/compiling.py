"""Compiles the tree search's kernel once, and keeps its machine code in the user's cache folder.

The file is named for the content of the kernel's sources, the compiler and the processor, so installs that agree on
those share it. It is put in place whole, with a checksum, so racing writers and damaged files do no harm.
"""

import os
import sys
import threading
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING

from paretrail.engine.tree.native import loader

if TYPE_CHECKING:
    import subprocess

KEPT = 8
"""Kernels of other releases or processors that stay in the folder."""

_COMPILED = ("build.py", "jit.py", "loader.py", "workspace.py")
"""The files beside the kernel's own that decide its machine code."""

_loading = threading.Lock()
_children: "list[subprocess.Popen[bytes]]" = []


def cache_folder() -> Path:
    """PARETRAIL_CACHE, if that is set."""
    if chosen := os.environ.get("PARETRAIL_CACHE"):
        return Path(chosen)
    from platformdirs import user_cache_path

    return user_cache_path("paretrail", appauthor=False)


@cache
def _file_name() -> str:
    import llvmlite

    tree = Path(loader.__file__).parent.parent
    digest = sha256(repr((llvmlite.__version__, loader.processor())).encode())
    for source in (*(tree / "native" / name for name in _COMPILED), *sorted((tree / "kernel").rglob("*.py"))):
        digest.update(source.read_bytes())
    return f"kernel-{digest.hexdigest()[:24]}.bin"


def _cached() -> bytes | None:
    try:
        content = (cache_folder() / _file_name()).read_bytes()
    except OSError:
        return None
    return content[32:] if sha256(content[32:]).digest() == content[:32] else None


def _keep(code: bytes) -> None:
    """If the folder cannot be written, the next process compiles again."""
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
    from paretrail.engine.tree.native.build import build

    _keep(code := build())
    return code


def is_compiled() -> bool:
    """Whether `load_kernels` would return at once."""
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
    """Whether a compiled kernel can be left for other processes."""
    with suppress(OSError):
        cache_folder().mkdir(parents=True, exist_ok=True)
    return cache_folder().is_dir() and os.access(cache_folder(), os.W_OK)


def load_kernels() -> None:
    """Make the tree search ready in this process, compiling it first if need be."""
    if loader.is_loaded():
        return
    with _loading:
        if loader.is_loaded():
            return
        if (code := _cached()) is None and not _children:
            import logging

            logging.getLogger("paretrail").warning("Compiling the solver, once; this takes under a minute.")
        if code is None and can_keep():
            with suppress(OSError):
                start_compiling().wait()
            code = _cached()
        loader.load(code or _compile())


if __name__ == "__main__":
    _compile()
