"""One instance as one file for another solver, in any of the formats."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rcsp_sat.bounds.implied import implied_count, lower_bounds
from rcsp_sat.formats.exchange.header import Header, Size, header_comments
from rcsp_sat.formats.exchange.wcnf import DIALECTS, write_formula
from rcsp_sat.formats.exchange.wcnf_check import checksum
from rcsp_sat.formats.output import PathLike
from rcsp_sat.maxsat.encoding.formula import build
from rcsp_sat.maxsat.encoding.recipe import Recipe, load_recipe
from rcsp_sat.model.anonymised import Anonymised
from rcsp_sat.model.certificate import Part, certificate_of
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.metrics import plain_number
from rcsp_sat.model.objectives import OBJECTIVES, Objective, parse_objectives

FORMATS = (*DIALECTS, "opb", "opb-2024", "lp", "mps")


@dataclass(frozen=True)
class Written:
    """A file's size, and a sentence on the bound that it states."""

    size: Size
    stated_bound: str = ""


@dataclass(frozen=True)
class Export:
    """What to write of any instance. Constructing one that makes no sense raises `InputError`."""

    format: str
    objective: str | Sequence[str] | None
    encoding: PathLike | None
    is_bounded: bool

    def __post_init__(self) -> None:
        if self.format not in FORMATS:
            raise InputError(f"unknown format {self.format!r}; choose from {', '.join(FORMATS)}")
        if self.encoding is not None and self.format not in DIALECTS:
            raise InputError(f"an encoding applies to wcnf and cnf, not to {self.format}")
        if self.is_bounded and not self.format.startswith("wcnf"):
            raise InputError(f"--bound applies to wcnf and wcnf-legacy, not to {self.format}")
        load_recipe(self.encoding)

    @property
    def extension(self) -> str:
        return self.format.partition("-")[0]

    @property
    def recipe(self) -> Recipe | None:
        return load_recipe(self.encoding) if self.format in DIALECTS else None

    def order(self, instance: Instance) -> tuple[Objective, ...]:
        order = parse_objectives(self.objective, instance)
        if self.format != "cnf":
            return order
        if self.objective is not None and order != (OBJECTIVES["violations"],):
            raise InputError(
                "a cnf asks only whether a strongly robust multi-sequence exists; "
                "leave out the objective, or export wcnf"
            )
        return (OBJECTIVES["violations"],)

    def write(self, instance: Instance, path: PathLike, parts: list[Part] | None) -> Written:
        """`parts` are verified. With None, no bound is stated, not even that of counting."""
        order = self.order(instance)
        if self.format in DIALECTS:
            return self._write_clauses(instance, order, path, parts)
        if self.extension == "opb":
            from rcsp_sat.formats.exchange.opb import OpbProblem

            problem = OpbProblem(Anonymised(instance).instance, order)
            header = Header.of(instance, "opb", "native", problem.size, problem.checksum)
            problem.write(path, header_comments(header, instance, order, ""), self.format != "opb")
            return Written(problem.size)
        from rcsp_sat.formats.exchange.milp_files import write_milp

        return Written(write_milp(instance, order, path, "lp" if self.format == "lp" else "mps"))

    def _write_clauses(
        self,
        instance: Instance,
        order: tuple[Objective, ...],
        path: PathLike,
        parts: list[Part] | None,
    ) -> Written:
        recipe, is_question = load_recipe(self.encoding), self.format == "cnf"
        stated = {} if parts is None else {it: lower_bounds(instance, it, parts) for it in order}
        caps = {order[0]: 0} if is_question else {}
        formula = build(Anonymised(instance).instance, order, caps, recipe, stated)
        soft = {} if is_question else formula.soft
        size = Size(formula.variables, sum(map(len, formula.hard)), len(soft), formula.multipliers)
        digest = checksum([*formula.hard, np.array(list(soft))], sum(soft.values()))
        header = Header.of(instance, self.format, recipe.name, size, digest)
        bounds = {it: implied_count(instance, it, parts or []) for it in stated if stated[it]}
        if bounds:
            measures = {it.measure for it in bounds}
            needed = [part for part in parts or [] if part["measure"] in measures]
            counts = tuple(bounds.get(it, 0) for it in order)
            header = replace(header, bounds=counts, certificate=certificate_of(needed))
        comments = header_comments(header, instance, order, recipe.spelled_out)
        write_formula(path, self.format, comments, formula.variables, formula.hard, soft)
        return Written(size, _stated_bound(instance, order, bounds))


def _stated_bound(
    instance: Instance, order: tuple[Objective, ...], bounds: dict[Objective, int]
) -> str:
    if not bounds:
        names = " or ".join(objective.name for objective in order)
        return f"no bound above 0 on {names} is certified, so the formula states none"
    return "the formula states the verified bound: " + ", ".join(
        f"{objective.name} at least {plain_number(count * objective.unit(instance))}"
        for objective, count in bounds.items()
    )
