"""The kernels' machine code, in this process. Loading it takes LLVM, but not numba."""

import ctypes
from collections.abc import Callable
from typing import Any, Literal, get_args

Kernel = Literal["dense", "sparse"]
KERNELS: tuple[Kernel, ...] = get_args(Kernel)

Entry = Callable[[int, int], int]
"""Takes the address of a kernel's workspace and the number of an operation, and releases the GIL while it runs."""

_loaded: list[tuple[dict[Kernel, Entry], object]] = []
"""The entry points, with the engine that owns their memory. Like an import, it is set once and changes no result."""


def entry_symbol(kernel: Kernel) -> str:
    return f"paretrail.engine.tree.{kernel}.kernel.entry.run"


def processor() -> tuple[str, str, str]:
    """Name what the code is compiled for: the system, the processor and its features."""
    from llvmlite import binding

    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return binding.get_process_triple(), binding.get_host_cpu_name(), features


def target_machine() -> Any:
    """Make LLVM's target, with the settings of numba's own just-in-time compiler."""
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    triple, name, features = processor()
    target = binding.Target.from_triple(triple)
    relocation = "static" if target.name.startswith("x86") else "pic" if target.name.startswith("ppc") else "default"
    return target.create_target_machine(name, features, opt=3, reloc=relocation, codemodel="jitdefault", jit=True)


def is_loaded() -> bool:
    return bool(_loaded)


def check_executable_memory() -> None:
    """Raise PermissionError where the system forbids running code made at run time. LLVM would crash instead."""
    from llvmlite import binding

    try:
        binding.check_jit_execution()
    except OSError:
        raise PermissionError("this system forbids executable memory") from None


def load(code: bytes) -> None:
    """Make the machine code that `build` gave ready to be called."""
    from llvmlite import binding

    check_executable_memory()
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), target_machine())
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    addresses = {kernel: engine.get_function_address(entry_symbol(kernel)) for kernel in KERNELS}
    if not all(addresses.values()):
        raise RuntimeError("the compiled code lacks an entry point")
    prototype = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64, ctypes.c_int64)
    _loaded.append(({kernel: prototype(address) for kernel, address in addresses.items()}, engine))


def entry(kernel: Kernel) -> Entry:
    """Give a kernel's entry point. If the kernels are not loaded, compile them now."""
    if not _loaded:
        from paretrail.engine.tree.native.build import build

        load(build())
    return _loaded[0][0][kernel]
