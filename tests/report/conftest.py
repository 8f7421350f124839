import pytest

from rcsp_sat import write_report


@pytest.fixture
def show(browser, tmp_path):
    def open_report(result):
        write_report(result, tmp_path / "report.html")
        browser.goto((tmp_path / "report.html").as_uri())

    return open_report
