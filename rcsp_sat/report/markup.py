"""Small pieces of HTML and SVG. Users' text reaches a page only through `text` or `script_data`."""

import json
import unicodedata
from collections.abc import Iterable, Sequence
from html import escape
from math import ceil

from rcsp_sat.model.text import printable

CHART_WIDTH = 1040
_TALLEST_UNSCROLLED = 900
# A generous mean for sans-serif letters at the charts' font size, as fonts differ by machine.
_LETTER_WIDTH = 6.4


def text(raw: str) -> str:
    """Text for an element or an attribute."""
    return escape(printable(raw))


def script_data(data: object) -> str:
    """JSON that cannot close the `script` element that holds it."""
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")


def text_width(raw: str) -> float:
    """About how many pixels the text takes in a chart."""
    return sum(map(_letter_width, printable(raw)))


def shortened(raw: str, room: float) -> str:
    """Escaped text that fits in `room` pixels. It keeps its end, which is often a number."""
    shown = printable(raw)
    if text_width(shown) <= room:
        return escape(shown)
    keep = min(len(shown) - 1, int(room / _LETTER_WIDTH))
    while True:
        cut = f"{shown[: keep - keep // 3]}…{shown[len(shown) - keep // 3 :]}"
        if keep <= 1 or text_width(cut) <= room:
            return escape(cut)
        keep -= 1


def label(x: float, y: float, escaped: str, kind: str = "") -> str:
    """An SVG text, centred on the point unless its class says otherwise."""
    return f'<text x="{x:g}" y="{y:g}"{class_attribute(kind)}>{escaped}</text>'


def box(x: float, y: float, width: float, height: float) -> str:
    """Path data for a rectangle. One path per colour keeps a long shift's page small."""
    return f"M{x:g} {y:g}h{width:g}v{height:g}h{-width:g}z"


def path(shapes: Iterable[str], kind: str) -> str:
    data = "".join(shapes)
    return f'<path class="{kind}" d="{data}"/>' if data else ""


def chart(kind: str, title: str, size: tuple[float, float], grid: object, parts: list[str]) -> str:
    """An SVG chart. `grid` tells the page's script which cell lies under the pointer."""
    width, height = size
    return (
        f'<svg class="chart {kind}" role="img" aria-label="{text(title)}" width="{width:g}" '
        f'viewBox="0 0 {width:g} {height:g}" data-grid="{escape(script_data(grid))}">'
        f"{''.join(parts)}</svg>"
    )


def chart_box(charts: list[str], height: float) -> str:
    """The charts together. Tall ones scroll on a screen, to keep the rest of the page near."""
    drawn = "\n".join(charts)
    if height <= _TALLEST_UNSCROLLED:
        return f'<div class="charts">{drawn}</div>'
    hint = '<p class="note screen">Scroll inside the chart for the rest of the shift.</p>'
    return f'<div class="charts tall" tabindex="0">{drawn}</div>{hint}'


def even_ranges(total: int, most: int, multiple: int = 1) -> list[range]:
    """Cut `range(total)` into the fewest pieces of at most `most`, about equal in length.

    Long pieces are rounded up to a `multiple` where they can be, so that their ticks line up.
    """
    length = ceil(total / ceil(total / most))
    if length > 20 and length + -length % multiple <= most:
        length += -length % multiple
    return [range(first, min(first + length, total)) for first in range(0, total, length)]


def table(titles: Sequence[str], rows: Iterable[Sequence[str]], kinds: Sequence[str]) -> str:
    """A table of cells that are already markup, with a class per column."""

    def line(cells: Sequence[str], tag: str) -> str:
        pairs = zip(cells, kinds, strict=True)
        inner = "".join(f"<{tag}{class_attribute(kind)}>{cell}</{tag}>" for cell, kind in pairs)
        return f"<tr>{inner}</tr>"

    body = "\n".join(line(row, "td") for row in rows)
    return f"<table><thead>{line(titles, 'th')}</thead><tbody>{body}</tbody></table>"


def bar(share: float) -> str:
    """A bar that is visible for any share above 0."""
    filled = f'<i style="width:{share:.1%}"></i>' if share else ""
    return f'<span class="bar">{filled}</span>'


def class_attribute(kind: str) -> str:
    return f' class="{kind}"' if kind else ""


def _letter_width(letter: str) -> float:
    if letter in "MWmw@…" or unicodedata.east_asian_width(letter) in "WF":
        return 1.7 * _LETTER_WIDTH
    return _LETTER_WIDTH * (1.2 if letter.isupper() else 0.6 if letter in "iljtfr .,-" else 1)
