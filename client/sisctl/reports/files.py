"""Writes a report in the format that its file's ending names."""

import os
from pathlib import Path

from sisctl.errors import BadInputError
from sisctl.reports.content import Report
from sisctl.reports.page import page
from sisctl.reports.specification.markdown import specification_markdown
from sisctl.reports.text_files import front_csv
from sisctl.reports.workbook import workbook
from sisopt.wording import listed


def _word(report: Report) -> bytes:
    """Imported here, so that the other formats do not wait for lxml."""
    from sisctl.reports.specification.word import specification_word

    return specification_word(report)


_FORMATS = {
    ".html": page,
    ".xlsx": workbook,
    ".csv": front_csv,
    ".md": specification_markdown,
    ".docx": _word,
}


def check_destination(file: Path) -> None:
    """Refuse before any work is done."""
    if file.suffix.lower() not in _FORMATS:
        endings = listed(list(_FORMATS), conjunction="or")
        raise BadInputError(f"{file}: the name must end in {endings}, which picks the format.")
    if not file.parent.is_dir():
        raise BadInputError(f"{file}: the folder {file.parent} does not exist.")
    if file.is_dir():
        raise BadInputError(f"{file}: is a folder.")


def write_report(report: Report, file: Path) -> None:
    """Replace the file in one step, so that a failure leaves an earlier report whole."""
    content = _FORMATS[file.suffix.lower()](report)
    target = Path(os.path.realpath(file))
    draft = target.with_name(f".sisctl-{os.getpid()}.tmp")
    try:
        draft.write_bytes(content)
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(file)) from error
    finally:
        draft.unlink(missing_ok=True)
