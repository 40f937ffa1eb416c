"""The sisctl command line. Its one public function is `load_case`."""

from __future__ import annotations

import os
import warnings
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sisopt.v1.case_pb2 import Case

__all__ = ["load_case"]


def load_case(path: str | os.PathLike[str]) -> Case:
    """Read a YAML or JSON case file, with its catalogue, into the message that the API takes.

    Raises `sisctl.errors.BadInputError` with every fault, each by file and line. Figures that
    are valid but implausible give a `UserWarning`.
    """
    # Imported here so that `sisctl --help` does not wait for protobuf.
    from sisctl.reading import read_case

    loaded = read_case(path)
    for warning in loaded.warnings:
        warnings.warn(warning, stacklevel=2)
    return loaded.message
