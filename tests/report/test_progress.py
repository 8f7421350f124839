import io
import sys

from rich.text import Text

from rcsp_sat.model.result import Front, Progress
from rcsp_sat.report.terminal.progress import describe, live_progress
from tests.report.samples import OVERLOADED, level, result_of

PROGRESS = Progress(12, result_of(OVERLOADED, level("violations", 1, "rc2")), ("search", "rc2"))
ERASE_LINE = "\x1b[2K"


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_silent_off_a_terminal(capsys):
    with live_progress() as update:
        update(PROGRESS)
    assert capsys.readouterr() == ("", "")


def test_line_is_shown_and_erased_and_a_notice_gets_its_own(monkeypatch, capsys):
    terminal = Terminal()
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", terminal)
    with live_progress() as update:
        update(PROGRESS)
        print("note: [/red] :car:", file=sys.stderr, flush=True)
    shown = terminal.getvalue()
    assert (
        "s  violations 3, bound 1, gap 66.7%  |  search, rc2"
        in Text.from_ansi(shown.split(ERASE_LINE)[-2]).plain
    )
    assert f"{ERASE_LINE}note: [/red] :car:\n" in shown
    assert shown.endswith(ERASE_LINE)
    assert sys.stderr is terminal
    assert capsys.readouterr().out == ""


def test_describes_the_open_level_of_an_order_and_a_front():
    order = result_of(OVERLOADED, level("g1", 2, "rc2"), level("excess"), level("changes"))
    assert describe(Progress(1, order, ())) == "g1 1 (2/2), proved  |  excess 3, bound 0, gap 100%"
    front = Front(("g1", "g2"), (order,), False)
    assert describe(Progress(1, front, ("search",) * 2)) == "1 point on the front  |  search x2"
