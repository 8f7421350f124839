"""Writing a campaign's page, with its plots and its LaTeX beside it."""

from pathlib import Path

from rcsp_sat.compare.campaign import Campaign
from rcsp_sat.compare.folder import MARK
from rcsp_sat.compare.reporting import findings, latex
from rcsp_sat.compare.reporting.plots import draw_plots
from rcsp_sat.compare.reporting.tables import every_table
from rcsp_sat.compare.reporting.view import View
from rcsp_sat.formats.output import write_text
from rcsp_sat.report.html.templating import fill
from rcsp_sat.version import __version__


def write_reports(campaign: Campaign, folder: Path) -> None:
    view = View(campaign)
    plots = draw_plots(view, folder)
    tables = {f"table-{table.name}.tex": table for table in every_table(view)}
    for path in folder.glob("table-*.tex"):
        if path.name not in tables and path.read_bytes().startswith(f"% {MARK}".encode()):
            path.unlink()  # it tells of an earlier choice of runs
    for name, table in tables.items():
        write_text(folder / name, latex.table_text(table))

    doubts = [f"runs disagree on {it}" for it in campaign.disagreements]
    doubts += findings.warnings(campaign)
    setup, verdicts = findings.setup(view), findings.verdicts(view)
    machines = sorted({row.machine for row in campaign.rows} - {""})
    paragraphs = [setup, *(f"Machine: {it}." for it in machines), findings.METHOD, *verdicts]
    paragraphs += (f"Warning: {it}." for it in doubts)
    figures = (f"{name}.pdf" for name in plots)
    write_text(folder / "report.tex", latex.document_text(paragraphs, figures, tables))
    page = fill(
        "campaign.html",
        mark=MARK,
        title=folder.resolve().name,
        setup=setup,
        verdicts=verdicts,
        warnings=doubts,
        method=findings.METHOD,
        tables=tables,
        plots=plots,
        failures=findings.failures(view),
        machines=machines,
        commands=campaign.commands,
        version=__version__,
    )
    write_text(folder / "report.html", page.encode(errors="backslashreplace").decode())
