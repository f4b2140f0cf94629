"""The kernel's machine code, in this process. Loading it takes LLVM, but not numba."""

import ctypes
from collections.abc import Callable
from typing import Any

ENTRY = "paretrail_advance"

_loaded: list[tuple[Callable[[int], int], object]] = []
"""The entry point, with the engine that owns its memory. Like an import, it is set once and changes no result."""


def processor() -> tuple[str, str, str]:
    """What the code is compiled for: system, processor and its features."""
    from llvmlite import binding

    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return binding.get_process_triple(), binding.get_host_cpu_name(), features


def target_machine() -> Any:
    """With the settings of numba's own just-in-time compiler."""
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    triple, name, features = processor()
    target = binding.Target.from_triple(triple)
    relocation = "static" if target.name.startswith("x86") else "pic" if target.name.startswith("ppc") else "default"
    return target.create_target_machine(name, features, opt=3, reloc=relocation, codemodel="jitdefault", jit=True)


def is_loaded() -> bool:
    return bool(_loaded)


def load(code: bytes) -> None:
    """`code` is what `kernel.build.build` gave."""
    from llvmlite import binding

    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), target_machine())
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _loaded.append((ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)(engine.get_function_address(ENTRY)), engine))


def entry() -> Callable[[int], int]:
    """`advance`, given a workspace's address. It releases the GIL. If none was loaded, it is compiled here and now."""
    if not _loaded:
        from paretrail.engine.tree.native.build import build

        load(build())
    return _loaded[0][0]
