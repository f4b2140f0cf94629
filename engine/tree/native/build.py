"""Compiles the kernel to an object file that stands alone."""

from llvmlite import binding
from numba import cfunc, types

from paretrail.engine.tree.kernel.search import advance
from paretrail.engine.tree.native.jit import workspace_at
from paretrail.engine.tree.native.loader import ENTRY, target_machine


def _entry(address: int) -> int:
    return advance(workspace_at(address))


def build() -> bytes:
    compiled = cfunc(types.int64(types.int64), error_model="numpy")(_entry)
    module = binding.parse_assembly(compiled.inspect_llvm())
    # With all else private, the optimiser sees that nothing raises, and drops every call into numba and Python.
    for symbol in (*module.functions, *module.global_variables):
        if symbol.name == compiled.native_name:
            symbol.name = ENTRY
        elif not symbol.is_declaration:
            symbol.linkage = "internal"
    machine = target_machine()
    options = binding.create_pipeline_tuning_options(speed_level=3)
    options.loop_vectorization = options.loop_unrolling = False  # the long loops are vectors already
    passes = binding.create_pass_builder(machine, options)
    passes.getModulePassManager().run(module, passes)
    foreign = [f.name for f in module.functions if f.is_declaration and not f.name.startswith("llvm.")]
    if foreign:
        raise RuntimeError(f"the kernel must stand alone, but calls {', '.join(foreign)}")
    return bytes(machine.emit_object(module))
