"""What a campaign shows, how it was measured, and what should make a reader doubt it."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from rcsp_sat.compare.campaign import Campaign
from rcsp_sat.compare.inference import Measure, fewest_instances
from rcsp_sat.compare.reporting.view import View
from rcsp_sat.text import counted, joined

MEASURES: dict[Measure, str] = {"par2": "PAR-2", "score": "score"}
METHOD = (
    "Each instance counts once, as its mean over the seeds. Intervals are 95% percentile bootstrap "
    "intervals over the instances. Pairs are compared by Wilcoxon's signed-rank test, in which "
    "times within 5% or 20 ms tie, with Holm's correction over all pairs and both measures. Two "
    "are called different only if p is below 0.05 and the interval of their difference excludes 0."
)
_MOST_NAMED = 6


def verdicts(view: View) -> list[str]:
    """Sentences that name a winner only where the tests do."""
    campaign, labels = view.campaign, view.labels
    same = [
        f"{labels[it.first]} and {labels[it.second]} are not different: they are the same recipe."
        for it in campaign.comparisons
        if it.is_same and it.measure == "par2"
    ]
    if not campaign.comparisons:
        return []
    fewest = fewest_instances(sum(it.p is not None for it in campaign.comparisons))
    if len(view.instances) < fewest:
        too_few = (
            f"No winner: with {counted(len(view.instances), 'instance')}, these tests cannot tell "
            f"a difference from chance. They need at least {fewest}; more seeds are no substitute."
        )
        return [too_few, *same]
    return [*(_verdict(view, measure) for measure in MEASURES), *same]


def _verdict(view: View, measure: Measure) -> str:
    own = [it for it in view.campaign.comparisons if it.measure == measure]
    ahead = [it for it in own if it.first == own[0].first]
    title, leader = MEASURES[measure], view.labels[own[0].first]
    if view.campaign.winner(measure):
        p = max(it.p or 0 for it in ahead)
        rivals = view.labels[ahead[0].second] if len(ahead) == 1 else "every other"
        return f"Winner by {title}: {leader} is better than {rivals} ({_at_most(p)})."
    if not any(it.is_different for it in own):
        return f"No winner by {title}: the tests show no difference."
    peers = [view.labels[it.second] for it in ahead if not it.is_different]
    beaten = len(ahead) - len(peers)
    if len(peers) > _MOST_NAMED:
        peers[_MOST_NAMED - 1 :] = [f"{len(peers) - _MOST_NAMED + 1} more"]
    return (
        f"No winner by {title}: {leader} has the best mean, but the tests show no difference from "
        f"{joined(peers)}." + f" It is better than {counted(beaten, 'other')}." * bool(beaten)
    )


def _at_most(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def setup(view: View) -> str:
    """The protocol, in a sentence for a paper."""
    campaign = view.campaign
    seeds = len({row.seed for row in campaign.rows})
    objectives = joined(sorted({row.objective for row in campaign.rows}))
    limits = [f"{campaign.time_limit:g} s"] * math.isfinite(campaign.time_limit)
    limits += [f"{campaign.memory_limit:g} GB"] if campaign.memory_limit else []
    solver = f" The solver is {view.solvers[0]}." if len(view.solvers) == 1 else ""
    if solver and any(row.engine == "rc2" for row in campaign.rows):
        solver = f" The MaxSAT solver is RC2 on {view.solvers[0]}."
    return (
        f"{counted(len(view.instances), 'instance')}, {counted(seeds, 'seed')} and "
        f"{counted(len(view.names), 'configuration')}, minimising {objectives}"
        + f" with {joined(limits)} a run" * bool(limits)
        + f".{solver}"
    )


def warnings(campaign: Campaign) -> Iterator[str]:
    rows = campaign.rows
    if len(rows) < campaign.total and campaign.stop_reason != "stopped":
        yield f"only {len(rows)} of {campaign.total} runs are done"
    if 0 < len(campaign.paired_rows) < len(rows):
        left_out = counted(len(rows) - len(campaign.paired_rows), "run")
        yield f"the tables leave out {left_out} that not every configuration has"
    elif not campaign.paired_rows:
        yield "no instance was run by every configuration, so the means are over unlike sets"
    if starved := [row for row in rows if row.was_starved]:
        share = min((row.cpu_seconds or 0) / (row.cores or 1) / row.seconds for row in starved)
        yield (
            f"{len(starved)} of {counted(len(rows), 'run')} were starved of CPU, and got as little "
            f"as {share:.0%} of their cores' time; results.csv marks them. Their times are too "
            "long: run them again with fewer --jobs, or on an idle machine"
        )
    if len(machines := {row.machine for row in rows} - {""}) > 1:
        yield f"the runs were done on {len(machines)} kinds of machine, whose times may not compare"
    yield from _mixed_versions(campaign)
    yield from _unlike_recipes(campaign)


def _mixed_versions(campaign: Campaign) -> Iterator[str]:
    versions = defaultdict(set, {"rcsp-sat": {row.version for row in campaign.rows}})
    for command in campaign.commands:
        for name, version in command.versions.items():
            versions[name].add(str(version))
    for name, seen in versions.items():
        if len(seen) > 1:
            yield f"the folder has runs from several versions of {name}: {'; '.join(sorted(seen))}"


def _unlike_recipes(campaign: Campaign) -> Iterator[str]:
    """Where a recipe has no neighbour one key away, no gap can be put down to one choice."""
    encodings = [it for it in dict(it.name for it in campaign.standings) if it in campaign.recipes]
    for one in encodings:
        others = [(campaign.differing(one, it) or [], it) for it in encodings if it != one]
        keys, nearest = min(others, key=lambda it: len(it[0]), default=([], ""))
        if len(keys) > 1:
            values = ",".join(campaign.settings(it)[keys[0]] for it in (one, nearest))
            yield (
                f"{one} and {nearest} differ in {len(keys)} keys ({', '.join(keys)}), so a gap "
                f"between them is not one encoder's; to vary one key with the rest fixed, use "
                f"--grid {keys[0]}={values} in place of --encodings"
            )
            return


def failures(view: View) -> list[str]:
    """Each cause, the commonest first."""
    causes = Counter(
        f"{view.labels[row.name]}: {row.detail}"
        for row in view.campaign.rows
        if row.status in ("error", "memory")
    )
    return [f"{count} failed, {cause:.300}" for cause, count in causes.most_common()]
