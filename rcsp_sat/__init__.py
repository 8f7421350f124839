"""Robust car sequencing with MaxSAT, local search and checkable lower bounds.

The names in `__all__` are the public API. Submodules are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rcsp_sat.model.version import __version__ as __version__

# Names load on first use, so that `rcsp-sat --help` and the child processes start quickly.
_EXPORTS = {
    "api.checking": ["check", "CheckReport"],
    "api.exchange": ["encode", "export", "decode"],
    "api.files": ["read", "read_all", "read_solution", "read_front", "write", "convert"],
    "api.reporting": ["write_report", "plot_front"],
    "api.solving": ["solve", "pareto"],
    "api.campaigns": ["run_campaign"],
    "model.errors": ["InputError", "SolverError"],
    "model.generator": ["generate"],
    "model.instance": ["Instance", "Option", "VehicleType", "CostRule"],
    "model.metrics": ["Metrics"],
    "model.result": ["Result", "Front", "Progress"],
    "sat.cardinality": ["register_cardinality_encoder"],
}
_HOME = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_HOME)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOME:
            raise AttributeError(f"module 'rcsp_sat' has no attribute {name!r}")
        return getattr(import_module(f"rcsp_sat.{_HOME[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
