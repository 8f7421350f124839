"""From a kernel's Python source to an object file that needs neither Numba nor Python to run."""

from importlib import import_module
from typing import Any

import llvmlite.binding as llvm
import numba

from rcsp_sat.native.language import OPTIONS
from rcsp_sat.native.target import symbol, target_machine


def compile_unit(unit: str) -> bytes:
    """Compile "module.function", which is marked with `language.unit`."""
    module, _, name = unit.rpartition(".")
    declared = getattr(import_module(f"rcsp_sat.{module}"), name)
    # Numba would optimise each helper again for every caller. Once, at the end, is enough.
    config: Any = numba.config
    level, config.OPT = config.OPT, type(config.OPT)(0)
    try:
        function = numba.cfunc(declared.sig, **OPTIONS)(declared.source)
    finally:
        config.OPT = level
    code = llvm.parse_assembly(function.inspect_llvm())
    for value in [*code.functions, *code.global_variables]:
        if value.name == function.native_name:
            value.name, value.linkage = symbol(unit), "external"
        elif not value.is_declaration:
            value.linkage = "internal"

    machine = target_machine()
    tuning = llvm.create_pipeline_tuning_options(speed_level=2)
    tuning.loop_unrolling = False  # the loops are short, and unrolled they only take longer
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(code, passes)
    # Only raising an exception calls into Numba or Python, and LLVM has removed that by now.
    for called in code.functions:
        if called.is_declaration and not called.name.startswith(("llvm.", symbol(""))):
            raise RuntimeError(f"the compiled {unit} calls {called.name}")
    return machine.emit_object(code)
