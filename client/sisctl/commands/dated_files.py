"""The options and files that `roster` and `plan` have in common."""

import datetime
import os
from pathlib import Path

from sisctl.errors import BadInputError
from sisctl.terminal import tell

MOST_ROWS = 1_000_000
"""A spreadsheet holds little more."""


def read_start(text: str, most_years: int) -> datetime.date:
    try:
        day = datetime.date.fromisoformat(text)
    except ValueError:
        raise BadInputError(f"--start: {text!r} is not a date such as 2027-01-04") from None
    if day.year >= (last_year := datetime.MAXYEAR - most_years - 2):
        raise BadInputError(f"--start: must be before the year {last_year}")
    return day


def check_files_differ(csv_file: Path | None, calendar_file: Path | None) -> None:
    if csv_file and calendar_file and os.path.realpath(csv_file) == os.path.realpath(calendar_file):
        raise BadInputError("--csv and --ical must each be a different file")


def write_file(path: Path, content: bytes) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise BadInputError(f"cannot write {path}: {error.strerror}") from None
    tell(f"Wrote {path}")
