"""`report`: a page, a workbook, CSV or Markdown of a job or of a case's designs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sisctl.errors import BadInputError
from sisctl.options import MethodName, ServerOption
from sisctl.sources import names_a_job
from sisctl.terminal import tell

if TYPE_CHECKING:
    from sisctl.reports.content import Report


def report(
    source: Annotated[
        str, typer.Argument(metavar="JOB|CASE", help="A job's id, or a case file with designs.")
    ],
    file: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Its ending picks the format: .html (the full report), .xlsx (all tables), "
            ".csv (the designs), or .docx or .md (the requirements specification).",
        ),
    ],
    design: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="The design to write requirements for. Default: recommended."
        ),
    ] = None,
    method: Annotated[
        MethodName | None, typer.Option(help="For a case, as in `evaluate`. Default: standard.")
    ] = None,
    server: ServerOption = None,
) -> None:
    """Write a report or export of a job, or of the designs in a case."""
    from sisctl.reports.files import check_destination, write_report

    check_destination(file)
    if names_a_job(source):
        if method is not None:
            raise BadInputError("--method is for a case; a job keeps the method that it ran with.")
        content = _of_job(source, design, server)
    else:
        content = _of_case(Path(source), file, design, method or MethodName.standard, server)
    write_report(content, file)
    tell(f"Wrote {file}.")


def _of_job(job_id: str, design: str | None, server: str | None) -> "Report":
    from sisctl.report_sources import report_of_job
    from sisctl.session import connect

    with connect(server) as optimiser:
        return report_of_job(optimiser, job_id, design)


def _of_case(
    case_file: Path, file: Path, design: str | None, method: MethodName, server: str | None
) -> "Report":
    from sisctl.reading import Purpose, read_case
    from sisctl.report_sources import report_of_case
    from sisctl.session import connect

    loaded = read_case(case_file, Purpose.EVALUATE, method.method)
    loaded.print_warnings()
    if loaded.is_read_from(file):
        raise BadInputError(f"{file}: the case is read from this file; write the report elsewhere.")
    with connect(server) as optimiser, loaded.locating_errors():
        return report_of_case(optimiser, loaded.message, method.method, design)
