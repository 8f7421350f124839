"""An explanation in a planner's words."""

from dataclasses import dataclass
from fractions import Fraction

from rcsp_sat.model.explanation import Cause, Explanation, WhatIf
from rcsp_sat.model.result import CERTIFICATE
from rcsp_sat.report.view import wording
from rcsp_sat.report.view.loads import InstanceView, StationLoad
from rcsp_sat.text import counted, joined

_MOST_NAMED = 4


@dataclass(frozen=True)
class Remedy:
    """A change, the value under it, and what is gained and proved."""

    change: str
    value: str
    gain: str
    proof: str


class ExplanationView:
    """`summary` and `causes` are sentences. `remedies` are the changes that gain, best first."""

    def __init__(self, explanation: Explanation) -> None:
        self._whole, self._instance = explanation, explanation.best.instance
        self._level = explanation.best.levels[0]
        self.instance = InstanceView(self._instance)
        self._stations = {it.option: it for it in self.instance.stations}
        self.measure = "Cost" if self._is_cost else wording.what_it_counts(self._level.objective)
        self.measure = self.measure.capitalize()
        self.causes = list(map(self._cause, explanation.causes))
        self.changes = list(map(self._change, explanation.what_if))
        self.remedies = [
            Remedy(change, _number(it.value), _number(it.gain), _proof(it))
            for change, it in zip(self.changes, explanation.what_if, strict=True)
            if it.gain
        ]

    @property
    def summary(self) -> str:
        value, bound = self._whole.value, self._whole.lower_bound
        if not value:
            return f"The best plan has {self._amount(0)}, so nothing needs to change."
        best = f"The best plan found has {self._amount(value)}."
        if not bound:
            return f"{best} Nothing is proved unavoidable, so a better plan may exist."
        verb = "is" if self._is_cost or bound == 1 else "are"
        proved = f"{verb} proved unavoidable"
        proved += ", on the solver's word" * (self._level.proved_by != CERTIFICATE)
        if self._whole.best.status == "optimal":
            return f"{best} {'That' if verb == 'is' else 'They'} {proved}."
        return f"{best} {self._amount(bound).capitalize()} {proved}, and the rest may be too."

    @property
    def improvement(self) -> str:
        """Empty unless solving again has beaten the present plan."""
        if (present := self._whole.present.value) == self._whole.value:
            return ""
        return f"The present plan has {self._amount(present)}, so solving again helps by itself."

    @property
    def remark(self) -> str:
        """On the changes that are not among the remedies."""
        others, noise = len(self.changes) - len(self.remedies), self._whole.noise
        if not others or not self._whole.value:
            return ""
        said = f"{counted(others, ('other ' if self.remedies else '') + 'change')} showed no gain"
        if noise:
            return (
                f"{said} beyond {_number(noise)}, by which searches differ with no change at all."
            )
        return f"{said}."

    @property
    def _is_cost(self) -> bool:
        return self._level.objective.measure == "cost"

    def _amount(self, value: float) -> str:
        if self._is_cost:
            return f"a cost of {_number(value)}"
        if self._level.objective.measure == "excess":
            return f"{counted(int(value), 'car')} beyond the limits"
        return counted(int(value), "overload") if value else "no overload"

    def _cause(self, cause: Cause) -> str:
        least, where = f"at least {self._amount(cause.lower_bound)}", self._in_plans(cause.plans)
        if self._is_cost:
            least = f"a cost of at least {_number(cause.lower_bound)}"
        if cause.reason == "paint":
            return f"The colours must change between batches: {least}."
        if not cause.options:
            return f"All the stations and conditions together force {least}."
        if cause.reason == "fixed":
            cars = f"Cars that are built, pinned or already on the line overload {cause.options[0]}"
            return f"{cars}{where}: {least}."
        if cause.reason == "demand":
            return f"{_shortage(self._stations[cause.options[0]], cause.plans, where)}: {least}."
        if len(cause.options) == 1:
            spaced = f"The cars that need {cause.options[0]} cannot all be spaced out"
        elif len(cause.options) == len(self._stations):
            spaced = f"No order of the cars suits all {len(cause.options)} stations together"
        else:
            spaced = f"No order of the cars suits {_named(cause.options, 10)} together"
        return f"{spaced}{where}: {least} there."

    def _in_plans(self, plans: tuple[str, ...]) -> str:
        if len(plans) in (0, len(self._instance.plans)):
            return " in every plan" * (len(plans) > 1)
        if len(plans) > _MOST_NAMED:
            return f" in {len(plans)} of the {len(self._instance.plans)} plans"
        return f" in plan{'s' * (len(plans) > 1)} {joined(plans)}"

    def _change(self, row: WhatIf) -> str:
        if row.kind == "ratio":
            now = "{0.p} in {0.q}".format(self._stations[row.name])
            if row.ratio is None:
                return f"Lift the limit of {now} at {row.name}"
            return f"Ease {row.name} from {now} to {row.ratio[0]} in {row.ratio[1]}"
        if row.kind == "cars":
            such_as = f", such as {row.order}," if row.order else ""
            return f"Build one car of type {row.name}{such_as} on another day"
        return f"Drop {'the plan ' * (row.kind == 'plan')}{row.name}"


def _shortage(station: StationLoad, plans: tuple[str, ...], where: str) -> str:
    least, most = (pick(station.demand[it] for it in plans) for pick in (min, max))
    cars = f"{least:,} to " * (least < most) + counted(most, "car")
    return (
        f"{cars} need{'s' * (most == 1)} {station.option}{where}; "
        f"at {station.p} in {station.q} the line has room for {station.capacity:,}"
    )


def _proof(row: WhatIf) -> str:
    if row.status == "optimal":
        return "proved best" if row.is_proved else "proved best after the change"
    return "a gain is proved" if row.is_proved else "found, not proved"


def _named(names: tuple[str, ...], most: int) -> str:
    rest = f"{len(names) - most + 1} more"
    return joined(names if len(names) <= most else [*names[: most - 1], rest])


def _number(value: float) -> str:
    return wording.exact(Fraction(str(value)))
