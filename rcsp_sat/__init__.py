"""Robust car sequencing with MaxSAT, local search and checkable lower bounds.

The names in `__all__` are the public API. Submodules are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rcsp_sat.version import __version__ as __version__

# Names load on first use, so that `rcsp-sat --help` and the child processes start quickly.
_EXPORTS = {
    "api.checking": ["check", "CheckReport"],
    "api.editing": ["move_car"],
    "web.server": ["serve"],
    "api.exporting": ["encode", "export", "decode"],
    "api.files": ["read", "read_all", "convert", "write_plant"],
    "formats.saving": ["write"],
    "api.rows": ["from_rows", "to_rows"],
    "formats.solutions.stored": ["read_solution", "read_front"],
    "api.reporting": ["write_report", "plot_front"],
    "api.solving": ["solve", "pareto", "replan", "fill", "explain"],
    "model.explanation": ["Explanation"],
    "api.campaigns": ["run_campaign"],
    "model.errors": ["InputError", "SolverError"],
    "model.generator": ["generate"],
    "model.instance": ["Instance"],
    "model.metrics": ["Metrics"],
    "model.entities": ["Option", "VehicleType", "CostRule", "Paint", "Pin", "PreviousCar", "Quota"],
    "model.order_books": ["FillSample"],
    "model.result": ["Result", "Front", "Progress"],
    "maxsat.encoding.registry": ["register_cardinality_encoder", "register_window_encoder"],
    "api.encodings": ["check_encoders"],
}
_HOME = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_HOME)

if TYPE_CHECKING:
    from rcsp_sat.api.campaigns import run_campaign as run_campaign
    from rcsp_sat.api.checking import CheckReport as CheckReport
    from rcsp_sat.api.checking import check as check
    from rcsp_sat.api.editing import move_car as move_car
    from rcsp_sat.api.encodings import check_encoders as check_encoders
    from rcsp_sat.api.exporting import decode as decode
    from rcsp_sat.api.exporting import encode as encode
    from rcsp_sat.api.exporting import export as export
    from rcsp_sat.api.files import convert as convert
    from rcsp_sat.api.files import read as read
    from rcsp_sat.api.files import read_all as read_all
    from rcsp_sat.api.files import write_plant as write_plant
    from rcsp_sat.api.reporting import plot_front as plot_front
    from rcsp_sat.api.reporting import write_report as write_report
    from rcsp_sat.api.rows import from_rows as from_rows
    from rcsp_sat.api.rows import to_rows as to_rows
    from rcsp_sat.api.solving import explain as explain
    from rcsp_sat.api.solving import fill as fill
    from rcsp_sat.api.solving import pareto as pareto
    from rcsp_sat.api.solving import replan as replan
    from rcsp_sat.api.solving import solve as solve
    from rcsp_sat.formats.saving import write as write
    from rcsp_sat.formats.solutions.stored import read_front as read_front
    from rcsp_sat.formats.solutions.stored import read_solution as read_solution
    from rcsp_sat.maxsat.encoding.registry import (
        register_cardinality_encoder as register_cardinality_encoder,
    )
    from rcsp_sat.maxsat.encoding.registry import register_window_encoder as register_window_encoder
    from rcsp_sat.model.entities import CostRule as CostRule
    from rcsp_sat.model.entities import Option as Option
    from rcsp_sat.model.entities import Paint as Paint
    from rcsp_sat.model.entities import Pin as Pin
    from rcsp_sat.model.entities import PreviousCar as PreviousCar
    from rcsp_sat.model.entities import Quota as Quota
    from rcsp_sat.model.entities import VehicleType as VehicleType
    from rcsp_sat.model.errors import InputError as InputError
    from rcsp_sat.model.errors import SolverError as SolverError
    from rcsp_sat.model.explanation import Explanation as Explanation
    from rcsp_sat.model.generator import generate as generate
    from rcsp_sat.model.instance import Instance as Instance
    from rcsp_sat.model.metrics import Metrics as Metrics
    from rcsp_sat.model.order_books import FillSample as FillSample
    from rcsp_sat.model.result import Front as Front
    from rcsp_sat.model.result import Progress as Progress
    from rcsp_sat.model.result import Result as Result
    from rcsp_sat.web.server import serve as serve
else:

    def __getattr__(name: str) -> Any:
        if name not in _HOME:
            raise AttributeError(f"module 'rcsp_sat' has no attribute {name!r}")
        return getattr(import_module(f"rcsp_sat.{_HOME[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
