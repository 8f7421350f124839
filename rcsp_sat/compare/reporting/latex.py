"""Tables and a document for pdfLaTeX. Users' names stay text."""

from collections.abc import Iterable, Iterator

from rcsp_sat.compare.folder import MARK
from rcsp_sat.compare.reporting.tables import Table
from rcsp_sat.formats.latex import escaped

_WIDEST = 150  # characters of a row that fit on the page
_MOST_ROWS = 40  # of a float; a longer table runs over pages


def table_text(table: Table) -> str:
    """It needs the package booktabs, and longtable for a long one. A wide one comes in parts."""
    lines = [f"% {MARK}."]
    for number, columns in enumerate(_parts(table), 1):
        align = "".join(table.align[at] for at in columns)
        header, *rows = (
            " & ".join(escaped(row[at]) for at in columns) + r" \\"
            for row in (table.header, *table.rows)
        )
        text = f"{table.title}. {table.caption}" if number == 1 else f"{table.title}, continued."
        caption = rf"\caption{{{escaped(text)}}}\label{{tab:{table.name}-{number}}}"
        head, foot = [r"\toprule", header, r"\midrule"], r"\bottomrule"
        size = r"\footnotesize\setlength{\tabcolsep}{4pt}\setlength{\belowcaptionskip}{1ex}"
        if len(rows) > _MOST_ROWS:
            lines += [rf"{{{size}\begin{{longtable}}{{{align}}}", caption + r" \\"]
            lines += [*head, r"\endfirsthead", *head, r"\endhead", *rows, foot, r"\end{longtable}}"]
        else:
            lines += [rf"\begin{{table}}[htbp]\centering{size}", caption]
            lines += [rf"\begin{{tabular}}{{{align}}}", *head, *rows, foot]
            lines += [r"\end{tabular}\end{table}"]
    return "\n".join([*lines, ""])


def _parts(table: Table) -> Iterator[list[int]]:
    widths = [2 + max(map(len, column)) for column in zip(table.header, *table.rows, strict=True)]
    columns = keys = list(range(table.keys))
    for at in range(table.keys, len(widths)):
        if columns != keys and sum(widths[it] for it in (*columns, at)) > _WIDEST:
            yield columns
            columns = keys
        columns = [*columns, at]
    yield columns


def document_text(paragraphs: Iterable[str], plots: Iterable[str], inputs: Iterable[str]) -> str:
    """One that shows every table and plot."""
    size = r"width=\linewidth,height=0.45\textheight,keepaspectratio"
    lines = [
        f"% {MARK}.",
        r"\documentclass{article}",
        r"\usepackage[a4paper,margin=12mm,bottom=20mm]{geometry}",
        r"\usepackage{graphicx,longtable}",
        r"\IfFileExists{booktabs.sty}{\usepackage{booktabs}}"
        r"{\let\toprule\hline\let\midrule\hline\let\bottomrule\hline}",
        r"\setlength{\parindent}{0pt}\setlength{\parskip}{1ex}\setlength{\LTcapwidth}{\textwidth}",
        r"\begin{document}",
        *(escaped(paragraph) + "\n" for paragraph in paragraphs),
        *(rf"\begin{{center}}\includegraphics[{size}]{{{it}}}\end{{center}}" for it in plots),
        *(rf"\input{{{name}}}" for name in inputs),
        r"\end{document}",
    ]
    return "\n".join([*lines, ""])
