"""A rich console that is safe for users' names, closed pipes and any encoding."""

from collections.abc import Iterable, Sequence
from typing import IO

from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segment, Segments
from rich.style import Style
from rich.table import Table
from rich.text import Text

from rcsp_sat.text import printable

Cell = tuple[str, str]
"""Text that has been through `PlainConsole.plain`, and the name of its style or ""."""

_GAP = 2


class PlainConsole(Console):
    """Prints strings as they are: no markup, emoji codes or highlighting."""

    def __init__(self, file: IO[str] | None = None) -> None:
        super().__init__(file=file, markup=False, emoji=False, highlight=False)

    def on_broken_pipe(self) -> None:
        # rich would exit with status 1, which here means a failed check.
        self.quiet = True
        raise BrokenPipeError

    def plain(self, text: str) -> str:
        """Escape control characters, and those that the terminal's encoding lacks."""
        return printable(text).encode(self.encoding, "backslashreplace").decode(self.encoding)

    def paragraph(self, *parts: str | tuple[str, str]) -> None:
        """Print wrapped text from parts, each a string or a string and its style."""
        styled = [(part, "") if isinstance(part, str) else part for part in parts]
        self.print(Text.assemble(*((self.plain(text), style) for text, style in styled)))

    def heading(self, title: str, remark: str = "") -> None:
        self.print()
        self.paragraph((title, "bold"), (f" ({remark})" if remark else "", "dim"))

    def facts(self, rows: Iterable[tuple[str, str]]) -> None:
        """Print labels with their texts, which wrap beside them."""
        table = Table.grid(padding=(0, _GAP))
        table.add_column(style="bold", overflow="fold")
        table.add_column(overflow="fold")
        for label, text in rows:
            table.add_row(self.plain(label), self.plain(text))
        self.table(table)

    def table(self, table: Table) -> None:
        """Print it with no spaces at the ends of its lines."""
        for line in self.render_lines(table, pad=False):
            while line and not line[-1].text.strip():
                line.pop()
            last = [Segment(end.text.rstrip(), end.style) for end in line[-1:]]
            self.print(Segments([*line[:-1], *last, Segment.line()]))

    def grid(self, rows: Sequence[Sequence[Cell]], align: str = "<") -> None:
        """Print aligned columns; those that do not fit follow below, after the first one again.

        `align` has a `<` or `>` per column, and its last one repeats. A rich `Table` would take
        seconds over the ten thousand cells of a long shift.
        """
        widths = _column_widths(rows)
        sides = align.ljust(len(widths), align[-1])
        segments = []
        for number, columns in enumerate(self._blocks(widths)):
            segments += [Segment.line()] * (number > 0)
            for row in rows:
                cells = [(*row[at], widths[at], sides[at]) for at in columns if at < len(row)]
                segments += self._line(cells)
        self.print(Segments(segments), crop=False)

    def fits(self, rows: Sequence[Sequence[Cell]]) -> bool:
        """Whether `grid` would print the rows in one piece."""
        return sum(width + _GAP for width in _column_widths(rows)) <= self.width

    def _blocks(self, widths: list[int]) -> list[list[int]]:
        room = self.width - widths[0] - _GAP
        blocks, used = [[0]], 0
        for at, width in enumerate(widths[1:], 1):
            if used and used + width + _GAP > room:
                blocks.append([0])
                used = 0
            blocks[-1].append(at)
            used += width + _GAP
        return blocks

    def _line(self, cells: list[tuple[str, str, int, str]]) -> list[Segment]:
        segments, padding = [], 0
        for text, style, width, side in cells:
            spare = width - cell_len(text)
            before = padding + _GAP + (spare if side == ">" else 0)
            if text:
                segments.append(Segment(" " * before + text, Style.parse(style) if style else None))
            padding = (0 if text else before) + (0 if side == ">" else spare)
        return [*segments, Segment.line()]


def _column_widths(rows: Sequence[Sequence[Cell]]) -> list[int]:
    return [
        max(map(cell_len, {row[at][0] for row in rows if at < len(row)}))
        for at in range(max(map(len, rows)))
    ]
