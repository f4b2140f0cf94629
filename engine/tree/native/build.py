"""Compiles the kernels to an object file that stands alone."""

import re
from importlib import import_module

from llvmlite import binding
from numba import cfunc

from paretrail.engine.tree.native.jit import FUNCTIONS, signature_of
from paretrail.engine.tree.native.loader import KERNELS, entry_symbol, target_machine


def _translated(symbol: str) -> str:
    """Return one function in LLVM's assembly, under its symbol."""
    function = FUNCTIONS[symbol]
    compiled = cfunc(signature_of(function), error_model="numpy")(function)
    # numba forbids inlining a function into its wrapper, which would leave a real call to even the smallest.
    assembly = compiled.inspect_llvm().replace("{ noinline }", "{ nounwind }")
    return re.sub(rf'@"?{re.escape(compiled.native_name)}"?', f'@"{symbol}"', assembly)


def _linked(entries: list[str]) -> binding.ModuleRef:
    """Return the entry functions together with all that they call."""
    for symbol in FUNCTIONS:
        binding.add_symbol(symbol, 1)  # numba loads each function that it compiles, but none is called from there
    module, missing = binding.parse_assembly(_translated(entries[0])), entries[1:]
    while True:
        for symbol in missing:
            module.link_in(binding.parse_assembly(_translated(symbol)))
        if not (missing := [f.name for f in module.functions if f.is_declaration and f.name in FUNCTIONS]):
            return module


def build() -> bytes:
    """Return the machine code of every kernel."""
    entries = list(map(entry_symbol, KERNELS))
    for entry in entries:
        import_module(entry.rpartition(".")[0])
    module = _linked(entries)
    # With all else private, the optimiser sees that nothing raises, and drops every call into numba and Python.
    for symbol in (*module.functions, *module.global_variables):
        if symbol.name not in entries and not symbol.is_declaration:
            symbol.linkage = "internal"
    machine = target_machine()
    options = binding.create_pipeline_tuning_options(speed_level=3)
    options.loop_vectorization = options.loop_unrolling = False  # the long loops are vectors already
    passes = binding.create_pass_builder(machine, options)
    passes.getModulePassManager().run(module, passes)
    foreign = [f.name for f in module.functions if f.is_declaration and not f.name.startswith("llvm.")]
    if foreign:
        raise RuntimeError(f"the kernels must stand alone, but call {', '.join(foreign)}")
    return bytes(machine.emit_object(module))
