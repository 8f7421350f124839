"""A campaign as a report sees it: like runs only, the best first, under short labels."""

from dataclasses import replace
from functools import cached_property

from rcsp_sat.compare.campaign import VIRTUAL_BEST, Campaign, grouped
from rcsp_sat.compare.rows import Name, Row
from rcsp_sat.text import printable, unused_name

_LONGEST_LABEL = 56


class View:
    """`campaign` lacks the runs that not every configuration has, unless that leaves none."""

    def __init__(self, whole: Campaign) -> None:
        is_even = len(whole.paired_rows) in (0, len(whole.rows))
        self.campaign = whole if is_even else replace(whole, rows=whole.paired_rows)
        self.names = [standing.name for standing in self.campaign.standings]
        self.encodings = [it for it in dict(self.names) if it in whole.recipes]
        self.instances = list(dict.fromkeys(row.instance for row in self.campaign.rows))

    @cached_property
    def rows(self) -> dict[Name, list[Row]]:
        """By configuration, and last the virtual best where there are several."""
        groups = grouped(self.campaign.rows, lambda row: row.name)
        virtual = self.campaign.virtual_rows if len(groups) > 1 else []
        return {name: groups[name] for name in self.names} | (
            {VIRTUAL_BEST: virtual} if virtual else {}
        )

    @cached_property
    def solvers(self) -> list[str]:
        """Those that take an encoding."""
        return list(dict.fromkeys(solver for encoding, solver in self.names if encoding))

    def encoding_label(self, encoding: str) -> str:
        """The recipes of a grid need not repeat the one that they all start from."""
        every = [name.partition("+") for name, _ in self.names if name]
        is_grid = len({base for base, _, _ in every}) == 1 and all("=" in it[2] for it in every)
        return encoding.partition("+")[2].replace("+", " ") if is_grid else encoding

    @cached_property
    def labels(self) -> dict[Name, str]:
        labels: dict[Name, str] = {}
        for encoding, solver in (VIRTUAL_BEST, *self.names):
            parts = [self.encoding_label(encoding), solver][: 1 + (len(self.solvers) > 1)]
            text = " on ".join(map(shortened, parts if encoding else [solver]))
            labels[encoding, solver] = unused_name(text, set(labels.values()))
        return labels


def shortened(text: str) -> str:
    text, half = printable(text), _LONGEST_LABEL // 2 - 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[:half]}...{text[-half:]}"
