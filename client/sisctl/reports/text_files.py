"""The front as CSV, and the requirements as Markdown."""

import csv
import io
import re

from sisctl.reports.content import Report
from sisctl.reports.provenance import assumptions, run_table
from sisctl.reports.result_tables import front_table
from sisctl.reports.summary import CAVEAT, summary
from sisctl.reports.tables import Cell, Number
from sisctl.views.spreadsheet import inert

# Inline syntax, then what GitHub's dialect turns into a link: e-mail, "http://" and "www.".
_INLINE_MARKUP = re.compile(
    r"[\\`*\[\]<>&|~#$]|(?<![^\W_])_|_(?![^\W_])|@|:(?=//)|(?<=www)\.", re.I
)


def front_csv(report: Report) -> bytes:
    table = front_table(report.designs)
    text = io.StringIO()
    # Quoted, so that a spreadsheet that splits at semicolons starts no cell inside a name.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(table.headings)
    writer.writerows(map(_csv_cell, row) for row in table.rows)
    return text.getvalue().encode()


def requirements_markdown(report: Report) -> bytes:
    """Every line starts with our own words, so only inline markup needs escaping."""
    words = summary(report)
    lines = [
        f"# Requirements: {_escaped(report.title)}, design {_escaped(report.chosen.name)}",
        "",
        f"**{_escaped(words.headline)}**",
    ]
    for paragraph in (*words.paragraphs, CAVEAT):
        lines += ["", _escaped(paragraph)]
    for position, section in enumerate(report.advice.requirements, 1):
        lines += ["", f"## {position}. {_escaped(section.title)}", ""]
        for clause in section.clauses:
            remark = f" *{_escaped(clause.remark)}*" if clause.remark else ""
            lines.append(f"- **{clause.number} {clause.topic}.** {_escaped(clause.text)}{remark}")
    lines += ["", "## Assumptions", ""]
    lines += (f"- **A{n}.** {_escaped(each)}" for n, each in enumerate(assumptions(report), 1))
    lines += ["", "## This run", ""]
    for name, value in run_table(report).rows:
        shown = value.value if isinstance(value, Number) else value
        lines.append(f"- {name}: {_escaped(str(shown))}")
    return "\n".join([*lines, ""]).encode()


def _csv_cell(cell: Cell) -> str | float | None:
    if isinstance(cell, Number):
        return int(cell.value) if float(cell.value).is_integer() else cell.value
    return cell and inert(cell)


def _escaped(text: str) -> str:
    return _INLINE_MARKUP.sub(r"\\\g<0>", text)
