"""Internal: case files, workbooks and tables, read into the `Case` message."""

from sisctl.reading.loading import LoadedCase, read_case
from sisctl.reading.problems import CaseError
from sisopt.validation.needs import Purpose

__all__ = ["CaseError", "LoadedCase", "Purpose", "read_case"]
