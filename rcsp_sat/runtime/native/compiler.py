"""From a kernel's Python source to an object file that needs neither Numba nor Python to run."""

import contextlib
from collections.abc import Iterator
from importlib import import_module
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core import codegen

from rcsp_sat.runtime.native.language import OPTIONS
from rcsp_sat.runtime.native.target import symbol, target_machine


def compile_kernel(kernel: str) -> bytes:
    """Compile "module.function", which is marked with `@kernel`."""
    module, _, name = kernel.rpartition(".")
    declared = getattr(import_module(f"rcsp_sat.{module}"), name)
    with _only_translating():
        function = numba.cfunc(declared.sig, **OPTIONS)(declared.source)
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


@contextlib.contextmanager
def _only_translating() -> Iterator[None]:
    """Numba would optimise each helper again for every caller, and make machine code of it.

    None of that ever runs, and it takes a quarter of the time. One pass at the end is enough.
    """

    def skip(*_: object) -> None:
        pass

    def no_address(library: Any, _: str) -> int:
        library._ensure_finalized()
        return 1

    config: Any = numba.config
    replacements = [
        (config, "OPT", type(config.OPT)(0)),
        (codegen.CPUCodeLibrary, "_optimize_functions", skip),
        (codegen.CPUCodeLibrary, "_optimize_final_module", skip),
        (codegen.JITCPUCodegen, "_add_module", skip),
        (codegen.JITCodeLibrary, "_finalize_specific", skip),
        (codegen.JITCodeLibrary, "get_pointer_to_function", no_address),
        (codegen.JITCPUCodegen, "set_env", skip),
    ]
    with contextlib.ExitStack() as restoring:
        for owner, name, replacement in replacements:
            restoring.callback(setattr, owner, name, getattr(owner, name))
            setattr(owner, name, replacement)
        yield
