"""Writes a case in the form that its file's ending names."""

import os
from collections.abc import Iterator
from pathlib import Path

from sisctl.errors import BadInputError
from sisctl.reading import CaseError, LoadedCase, read_case
from sisctl.reading.grammar import unread_columns
from sisctl.writing.text import case_json, case_yaml
from sisctl.writing.workbook import case_workbook
from sisopt.validation.fields import quoted
from sisopt.wording import listed

_FORMS = {".xlsx": case_workbook, ".yaml": case_yaml, ".yml": case_yaml, ".json": case_json}


def case_content(loaded: LoadedCase, file: Path) -> bytes:
    """What to write to `file`. It is read back first, so a case is never changed in silence."""
    if file.suffix.lower() not in _FORMS:
        raise BadInputError(f"{file}: the name must end in .xlsx, .yaml or .json.")
    content = _FORMS[file.suffix.lower()](loaded.document)
    draft = file.with_name(f".sisctl-{os.getpid()}{file.suffix}")
    try:
        draft.write_bytes(content)
        again = read_case(draft).message
    except CaseError as error:
        causes = str(error).replace(draft.name, file.name)
        raise BadInputError(
            f"{file} is not written, since it would be refused:\n{causes}"
        ) from error
    except OSError as error:
        raise BadInputError(f"{file} cannot be written: {error.strerror}.") from error
    finally:
        if draft.exists():
            draft.unlink()
    names = [field.name for field in again.DESCRIPTOR.fields]
    if changed := [name for name in names if getattr(again, name) != getattr(loaded.message, name)]:
        raise BadInputError(f"{file} is not written, since it cannot hold the case's {changed[0]}.")
    return content


def left_behind(loaded: LoadedCase) -> Iterator[str]:
    """What the case's tables hold and the written file does not, although no figure changes."""
    if any(use.key == "history" for use in loaded.tables):
        yield (
            "Of the failure history it holds only each device's totals, without tags, dates or "
            "the log. Keep the original, and add new failures there."
        )
    tables = (columns for use, columns in unread_columns(loaded.tables) if use.key != "history")
    if unread := dict.fromkeys(quoted(each.text) for columns in tables for each in columns):
        yield f"It lacks the columns that are not read: {listed(list(unread), 8)}."
