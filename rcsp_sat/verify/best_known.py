"""What saved solutions show about their instances, once their certificates are verified."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from rcsp_sat.bounds.implied import implied_count
from rcsp_sat.formats import strict_json
from rcsp_sat.formats.output import PathLike
from rcsp_sat.formats.solutions.stored import Solution, as_stored, naming_solution
from rcsp_sat.model.certificate import Part
from rcsp_sat.model.errors import InputError, naming
from rcsp_sat.model.instance import Instance
from rcsp_sat.model.objectives import Objective
from rcsp_sat.model.result import CERTIFICATE, TRIVIAL, Result
from rcsp_sat.text import listing
from rcsp_sat.verify.certificate.lines import CertificateError
from rcsp_sat.verify.certificate.parts import verify
from rcsp_sat.verify.solutions import check_claims, load_sequences


def certified_parts(instance: Instance, solution: Solution, point: int | None) -> list[Part]:
    """The parts of a solution's certificate, which must hold for this very instance."""
    stored = as_stored(solution, instance, point)
    load_sequences(instance, solution, point)
    if (certificate := stored.claims.get("certificate")) is None:
        return []
    try:
        return verify(instance, certificate)
    except CertificateError as error:
        advice = ""
        if stored.conditions and stored.conditions != instance.added:
            advice = f"; it was made with {stored.conditions.describe()}: repeat those"
        with naming_solution(solution):
            raise InputError(f"its certificate does not hold: {error}{advice}") from None


@dataclass
class BestKnown:
    """The checked results for one instance. With none, it knows what counting shows."""

    instance: Instance
    results: list[Result] = field(default_factory=list)

    def parts(self, order: Sequence[Objective]) -> list[Part]:
        """Those of the certificate that proves most."""
        each = [it.certificate["parts"] for it in self.results if it.certificate] or [[]]
        return max(
            each, key=lambda parts: [implied_count(self.instance, it, parts) for it in order]
        )

    def bound(self, objective: Objective) -> int:
        """The best that is certified."""
        return implied_count(self.instance, objective, self.parts([objective]))

    def best(self, order: Sequence[Objective]) -> tuple[int, ...] | None:
        counts = (tuple(it.count(result.solution) for it in order) for result in self.results)
        return min(counts, default=None)

    def proof(self, order: tuple[Objective, ...]) -> str | None:
        """What shows that `best` is optimal, if anything does: best of all, a certificate."""
        best = self.best(order)
        if best == tuple(map(self.bound, order)):
            return CERTIFICATE if any(best or ()) else TRIVIAL
        for result in self.results:
            levels = result.levels[: len(order)]
            stated = [(level.objective, level.bound) for level in levels]
            if best and stated == list(zip(order, best, strict=True)):
                return ",".join(sorted({it.proved_by for it in levels} - {CERTIFICATE, TRIVIAL}))
        return None


def read_known(
    sources: Iterable[PathLike], instances: Mapping[str, Instance], notify: Callable[[str], None]
) -> dict[str, BestKnown]:
    """Read the JSON solutions in some folders. A false claim in one is an error."""
    known = {name: BestKnown(instance) for name, instance in instances.items()}
    for source in dict.fromkeys(map(Path, sources)):
        files = sorted(source.rglob("[!.]*.json")) if source.is_dir() else [source]
        unmatched = []
        for path in files:
            if not (names := _solved_by(path, instances)):
                unmatched.append(path.name)
            for name in names:
                report = check_claims(instances[name], path, None)
                if false := [claim for claim in report.claims if claim.verdict == "false"]:
                    raise InputError(f"{path}: it cannot serve as the truth. {false[0].sentence}")
                line = instances[name].conditions  # a solution may bring others with it
                known[name].results += [
                    it for it in report.results if it.instance.conditions == line
                ]
        if len(unmatched) == len(files):
            raise InputError(
                f"{source}: it holds no solution of these instances; "
                "save each with `rcsp-sat solve INSTANCE -o FOLDER/NAME.json`"
            )
        if unmatched:
            notify(f"{source}: left out, as no solutions of these instances: {listing(unmatched)}")
    return known


def _solved_by(path: Path, instances: Mapping[str, Instance]) -> list[str]:
    """The instances with the file's fingerprint; where it states none, the one with its name."""
    with naming(path):
        document = strict_json.read(path)
    if not isinstance(document, dict) or "sequences" not in document:
        return []
    if "fingerprint" not in document:
        return [path.stem] if path.stem in instances else []
    return [name for name, it in instances.items() if it.fingerprint == document["fingerprint"]]
