"""The front as CSV."""

import csv
import io

from sisctl.reports.content import Report
from sisctl.reports.result_tables import front_table
from sisctl.reports.tables import Cell, Number
from sisctl.views.spreadsheet import inert


def front_csv(report: Report) -> bytes:
    table = front_table(report.designs)
    text = io.StringIO()
    # Quoted, so that a spreadsheet that splits at semicolons starts no cell inside a name.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(table.headings)
    writer.writerows(map(_csv_cell, row) for row in table.rows)
    return text.getvalue().encode()


def _csv_cell(cell: Cell) -> str | float | None:
    if isinstance(cell, Number):
        return int(cell.value) if float(cell.value).is_integer() else cell.value
    return cell and inert(cell)
