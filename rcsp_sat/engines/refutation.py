"""Writing "a multi-sequence within the caps exists" as a CNF, and a DRAT refutation of it."""

from dataclasses import dataclass
from pathlib import Path

from rcsp_sat.engines.protocol import Found, Link
from rcsp_sat.formats.exchange.wcnf import write_formula
from rcsp_sat.formats.output import atomic_write
from rcsp_sat.maxsat.encoding.formula import build
from rcsp_sat.maxsat.encoding.recipe import Recipe
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.metrics import plain_number
from rcsp_sat.model.objectives import Caps
from rcsp_sat.version import __version__

_SAT_SOLVER = "glucose4"  # as quick here as CaDiCaL, whose proofs older PySATs cut short


@dataclass(frozen=True)
class Refutation:
    """A job for a child process. Should the formula have a model, it sends that."""

    instance: Instance
    caps: Caps
    recipe: Recipe
    cnf: Path
    drat: Path

    def __call__(self, link: Link) -> None:
        from pysat.solvers import Solver

        from rcsp_sat.maxsat.solvers.oracle import load, model_of

        formula = build(self.instance, [], self.caps, self.recipe)
        write_formula(self.cnf, "cnf", self._comments(), formula.variables, formula.hard, {})
        with Solver(_SAT_SOLVER, with_proof=True) as oracle:
            load(oracle, formula)
            if oracle.solve():
                solution = formula.placement.decode(model_of(oracle, formula.variables))
                link.send(Found(solution.assignment))
                return
            steps = [step.strip() for step in oracle.get_proof()]
        # A solver that meets the conflict while it loads may leave out the empty clause.
        steps = steps[: steps.index("0")] if "0" in steps else steps
        with atomic_write(self.drat) as file:
            file.writelines(f"{step}\n".encode() for step in [*steps, "0"])

    def _comments(self) -> list[str]:
        limits = " and ".join(
            f"{objective.name} at most {plain_number(cap * objective.unit(self.instance))}"
            for objective, cap in self.caps.items()
        )
        return [
            f"satisfiable exactly when a multi-sequence exists with {limits}",
            f"version: {__version__}",
            f"instance: {self.instance.name[:200]}",
            f"fingerprint: {self.instance.fingerprint}",
            f"encoding: {self.recipe.name}",
        ]
