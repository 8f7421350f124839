import html
import re

import pytest

from rcsp_sat import Front, generate
from rcsp_sat.text import printable
from tests.report import samples
from tests.report.samples import OVERLOADED, ROBUST, SHIFT, random_result, result_of


def displayed(result):
    """The three things that have a display."""
    return result.instance, result, Front(("g1", "g3"), (result,), True)


def words(shown):
    text = re.sub("<style>.*?</style>|<.*?>", " ", shown._repr_html_(), flags=re.DOTALL)
    return " ".join(html.unescape(text).split())


def test_each_says_what_it_holds():
    instance, result, front = map(words, displayed(result_of(OVERLOADED)))
    assert "sunroof 1 in 3 100%" in instance
    assert "ambulance 1-2 (fleet) siren" in instance
    assert "3 overloads at 2 of 2 stations" in result
    assert "5 to 6 siren 2 cars in 2 (limit 1) 1 busy" in result
    assert "1 2 of 2 plans 2 of 6 cycles 3 overloads" in front
    assert "0 points found" in words(Front(("g1", "g3"), (), False))


def test_warnings_are_shown():
    for shown in displayed(result_of(samples.doubted(ROBUST))):
        assert "Warning: the ratios may be reversed." in words(shown)
        assert "verdict robust" not in shown._repr_html_()


def test_reprs_are_one_short_line():
    assert repr(SHIFT) == "Instance(name='shift', cars=6, plans=2, options=2, types=4)"
    front = Front(("g1", "g3"), (result_of(ROBUST),) * 50, False)
    assert repr(front) == "Front(objectives='g1,g3', points=50, complete=False)"
    assert not any("\n" in repr(it) for it in displayed(samples.odd_result()))


@pytest.mark.slow
@pytest.mark.parametrize("size", [{"cars": 5000, "options": 60}, {"plans": 100}])
def test_size_is_bounded_and_what_is_left_out_is_said(size):
    result = random_result(generate(**size))
    for shown in result.instance, result, Front(("g1", "g3"), (result,) * 200, False):
        fragment = shown._repr_html_()
        assert len(fragment) < 50_000
        assert '<p class="note">The first ' in fragment


@pytest.mark.slow
def test_names_stay_text_and_styles_stay_inside(browser, tmp_path):
    result = samples.odd_order_result()
    fragments = "".join(shown._repr_html_() for shown in displayed(result))
    page = f"<!DOCTYPE html><meta charset=utf-8><body>{fragments}"
    (tmp_path / "notebook.html").write_text(page, encoding="utf-8")
    browser.goto((tmp_path / "notebook.html").as_uri())
    assert browser.evaluate("document.querySelectorAll('script, img, [onclick], [id]').length") == 0
    texts = browser.evaluate("[...document.querySelectorAll('.rcsp')].map(it => it.innerText)")
    assert [printable(result.instance.name) in text for text in texts] == [True] * 3
    selectors = browser.evaluate(
        "[...document.styleSheets[0].cssRules]"
        ".flatMap(it => it.selectorText ? [it] : [...it.cssRules]).map(it => it.selectorText)"
    )
    alone = re.sub(r"\(.*?\)", "", ", ".join(selectors)).split(", ")
    assert {selector.split()[0] for selector in alone} == {".rcsp"}
