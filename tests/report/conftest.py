import pytest

from rcsp_sat import write_report
from tests.report.browser import chromium


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("browser")) as running:
        yield running


@pytest.fixture
def show(browser, tmp_path):
    def open_report(result):
        write_report(result, tmp_path / "report.html")
        browser.open(tmp_path / "report.html")

    yield open_report
    assert browser.errors() == []
