"""What the compiler and the loader must agree on: the processor, and the names of kernels."""

import hashlib
from functools import cache

import llvmlite.binding as llvm


def symbol(kernel: str) -> str:
    return "rcsp_sat_" + kernel.rpartition(".")[2]


@cache
def target_digest() -> str:
    """Changes with the system, the processor and LLVM: code for one may not run on another."""
    target = repr([llvm.get_process_triple(), llvm.llvm_version_info, _processor()])
    return hashlib.sha256(target.encode()).hexdigest()[:8]


def target_machine() -> llvm.TargetMachine:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    # The relocation model is the one that LLVM's just-in-time linker needs on each family.
    reloc = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(*_processor(), opt=2, reloc=reloc, jit=True)


def _processor() -> tuple[str, str]:
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        return "", ""
