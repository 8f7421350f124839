"""A re-plan's changes in the terminal, the workbook and the page."""

from dataclasses import replace

import openpyxl
import pytest

from rcsp_sat import check, write
from rcsp_sat.model.entities import Published, PublishedCar
from rcsp_sat.model.multisequence import MultiSequence
from rcsp_sat.report.terminal.results import print_result
from rcsp_sat.text import printable
from tests.report import samples
from tests.report.test_html import rows_of

ROWS = [
    ["cancel", "V9", "van", 2, None, None],
    ["new", "V2", "van", None, 4, "S2"],
    ["move", None, "fleet slot", 1, 5, "V2"],
]


def replanned():
    """From: slot V9 S1 V1 S2 slot. To: S1 V1 S2 V2 slot slot."""
    solution = samples.with_orders(samples.OVERLOADED)
    cars = [(None,), ("van", "V9"), ("sedan", "S1"), ("van", "V1"), ("sedan", "S2"), (None,)]
    published = Published(tuple(PublishedCar(*it) for it in cars), 0)
    instance = solution.instance
    instance = instance.with_conditions(instance.added.replace(published=published))
    levels = samples.level("moves"), samples.level("violations")
    trade_off = [{"moves": 1, "value": 3}, {"moves": 2, "value": 1}]
    return samples.result_of(
        MultiSequence(instance, solution.assignment), *levels, trade_off=trade_off
    )


def test_the_terminal_ends_with_the_changes_and_what_more_would_buy(capsys):
    print_result(replanned())
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    first = lines.index("Changes to the published plan (1 move, 1 new, 1 cancelled)") + 2
    assert lines[first : first + 3] == [" ".join(map(str, filter(None, it))) for it in ROWS]
    assert lines[-2:] == ["1 move: 3 overloads this plan", "2 moves: 1 overload --max-moves 2"]


def test_the_workbook_has_a_sheet_of_them_and_is_still_a_plan(tmp_path):
    result = replanned()
    write(result, tmp_path / "plan.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx")["Changes"]
    assert [list(row) for row in sheet.iter_rows(2, 4, values_only=True)] == ROWS
    report = check(samples.with_orders(samples.OVERLOADED).instance, tmp_path / "plan.xlsx")
    assert (report.notices, report.results[0].change_list) == ((), result.change_list)


@pytest.mark.slow
def test_the_page_draws_before_and_after(browser, show):
    show(replanned())
    rows = rows_of(browser, "changes")
    assert rows[1:4] == [[str(cell or "") for cell in row] for row in ROWS]
    assert rows[-1] == ["2 moves", "1 overload", "--max-moves 2"]
    before, after = browser.evaluate(
        "[...document.querySelectorAll('#changes .cars')]"
        ".map(row => [...row.querySelectorAll('p')].map(it => it.className))"
    )
    assert before == ["move", "gone", "stays", "stays", "stays", "stays"]
    assert after == ["stays", "stays", "stays", "new", "move", "stays"]
    link = browser.evaluate("document.querySelector('#changes .link').getAttribute('d')")
    assert (link.split()[0], link.split()[-2]) == ("M0.5", "4.5")


@pytest.mark.slow
def test_names_in_the_changes_stay_plain_text(browser, show):
    solution = samples.odd_order_result().solution
    gone = tuple(PublishedCar(name, f"old {name}") for name in samples.ODD_NAMES)
    instance = replace(solution.instance, published=Published(gone, 0))
    show(samples.result_of(MultiSequence(instance, solution.assignment)))
    orders = [row[1] for row in rows_of(browser, "changes")]
    assert {printable(car.order) for car in gone} <= set(orders)
    assert browser.evaluate("document.querySelectorAll('main :is(img, script, td *)').length") == (
        browser.evaluate("document.querySelectorAll('td.bar *').length")
    )
