"""Every metric of a multi-sequence, and the places that they point at."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.model.objectives import OBJECTIVES

_SHARES = ("g1", "g2", "g3", "g4", "g5", "g6", "g7")


def plain_number(value: Fraction) -> int | float:
    """An int where the value is whole, else the nearest float."""
    return value.numerator if value.denominator == 1 else float(value)


@dataclass(frozen=True)
class Critical:
    """The plan, the option and the cycle (from 1) with the most violations; the first on a tie."""

    plan: str
    plan_violations: int
    option: str
    option_violations: int
    cycle: int
    cycle_violations: int


@dataclass(frozen=True)
class Metrics(Mapping[str, float]):
    """The metrics by name, as `metrics.g1` or `metrics["g1"]`; `exact` holds them as fractions.

    `critical` is None for a strongly robust multi-sequence.
    """

    exact: dict[str, Fraction]
    critical: Critical | None

    @property
    def strongly_robust(self) -> bool:
        return self.critical is None

    def __getitem__(self, name: str) -> float:
        return plain_number(self.exact[name])

    def __getattr__(self, name: str) -> float:
        if name not in self.__dict__.get("exact", ()):
            raise AttributeError(f"there is no metric {name!r}")
        return self[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.exact)

    def __len__(self) -> int:
        return len(self.exact)

    def __repr__(self) -> str:
        return f"Metrics({', '.join(f'{name}={value:g}' for name, value in self.items())})"


def score(solution: MultiSequence) -> Metrics:
    """Compute every metric from the sequences alone."""
    objectives = (it for it in OBJECTIVES.values() if it.applies_to(solution.instance))
    values = {objective.name: objective.value(solution) for objective in objectives}
    exact = {name: values[name] for name in ("violations", "cost", "excess", "changes")} | values
    exact["g4_hat"] = exact["violations"] / solution.overloads.size
    exact |= {f"r{name[1]}": 1 - exact[name] for name in _SHARES}
    return Metrics(exact, _critical(solution) if exact["violations"] else None)


def _critical(solution: MultiSequence) -> Critical:
    plans, options, cycles = (OBJECTIVES[name].group_totals(solution) for name in _SHARES[4:])
    return Critical(
        solution.instance.plans[plans.argmax()],
        int(plans.max()),
        solution.instance.options[options.argmax()].name,
        int(options.max()),
        int(cycles.argmax()) + 1,
        int(cycles.max()),
    )
