"""Pictures of results: the HTML report and the plot of a front."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from rcsp_sat.formats.output import PathLike, atomic_write, require_writable, write_text
from rcsp_sat.model.errors import InputError
from rcsp_sat.model.result import Front, Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLOT_EXTENSIONS = (".png", ".svg", ".pdf")
_REPORT_EXTENSIONS = (".html", ".htm")


def write_report(result: Result, path: PathLike) -> None:
    """Write a result as one self-contained `.html` page."""
    from rcsp_sat.report.html.page import render

    if not isinstance(result, Result):
        raise InputError(
            "a report shows one Result, such as one of a front's points, "
            f"not a {type(result).__name__}"
        )
    _require_output(path, "a report", _REPORT_EXTENSIONS, ())
    write_text(path, render(result))


def plot_front(front: Front, path: PathLike | None = None) -> "Figure":
    """Draw a front of two or three objectives, and return the matplotlib figure.

    With a `path`, also save it as a `.png`, `.svg` or `.pdf` file.
    """
    if not isinstance(front, Front) or not front.points or len(front.objectives) not in (2, 3):
        raise InputError("a plot needs a Front of two or three objectives, with at least one point")
    if path is not None:
        require_plot_output(path)

    from rcsp_sat.report.plots import front_figure

    figure = front_figure(front)
    if path is not None:
        image = figure.image(Path(path).suffix.lower()[1:])
        with atomic_write(path) as file:
            file.write(image)
    return figure


def require_plot_output(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Raise an `InputError` now if `plot_front` could not write `path`, or it is an input."""
    _require_output(path, "a plot", _PLOT_EXTENSIONS, inputs)


def _require_output(
    path: PathLike, what: str, extensions: tuple[str, ...], inputs: Iterable[PathLike | None]
) -> None:
    if Path(path).suffix.lower() not in extensions:
        choices = f"{', '.join(extensions[:-1])} or {extensions[-1]}"
        raise InputError(f"{path}: the name of {what} must end in {choices}")
    require_writable(path, inputs)
