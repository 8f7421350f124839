"""From a kernel's Python source to an object file that needs neither Numba nor Python to run."""

from importlib import import_module
from typing import Any

import llvmlite.binding as llvm
import numba

from rcsp_sat.runtime.native.language import OPTIONS
from rcsp_sat.runtime.native.target import symbol, target_machine


def compile_kernel(kernel: str) -> bytes:
    """Compile "module.function", which is marked with `@kernel`."""
    module, _, name = kernel.rpartition(".")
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
            value.name, value.linkage = symbol(kernel), "external"
        elif not value.is_declaration:
            value.linkage = "internal"

    machine = target_machine()
    tuning = llvm.create_pipeline_tuning_options(speed_level=2)
    tuning.loop_unrolling = False  # the loops are short, and unrolled they only take longer
    # Only raising an exception calls into Numba or Python, and LLVM removes that. In a large
    # kernel, its older versions need a second go to see that nothing is raised.
    for _ in range(2):
        passes = llvm.create_pass_builder(machine, tuning)
        passes.getModulePassManager().run(code, passes)
        called = (it.name for it in code.functions if it.is_declaration)
        if not (foreign := [it for it in called if not it.startswith(("llvm.", symbol("")))]):
            return machine.emit_object(code)
    raise RuntimeError(f"the compiled {kernel} calls {foreign[0]}")
