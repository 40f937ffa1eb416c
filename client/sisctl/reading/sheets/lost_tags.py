"""Tags, parts and separations that a function would lose, which makes its PFD too low."""

import re
from collections.abc import Collection, Iterable, Iterator

from sisctl.reading.document import Scalar
from sisctl.reading.grammar import TableUse, unread_columns
from sisctl.reading.problems import Origin, Problem
from sisopt.validation.fields import bare_tag, quoted

_AROUND_A_TAG = re.compile(r"(?:^|[,;\n]) ?(?:[0-9]+oo[0-9]+ ?)?[(\[ ]*|[)\]]+(?=[,;\n]|$)")
_AFTER_A_TAG = re.compile(r"[,;\n+&/(]| and | or ")
_BETWEEN_TAGS = re.compile(r"->|[\s+&/|>→]")


def unread_columns_of_tags(tables: list[TableUse], tags: Collection[str]) -> Iterator[Problem]:
    """Such as "Valves" in a list of functions, or "XV-1" in a cause and effect chart."""
    mend = (
        "under 'columns', give it the key 'subsystems' if the functions need them, or else 'ignore'"
    )
    return _unread_names(tables, {"functions"}, "tags", tags, mend)


def unread_columns_of_parts(tables: list[TableUse], devices: Collection[str]) -> Iterator[Problem]:
    """Such as "Solenoid" beside a valve's model, or beside an assembly's parts."""
    with_parts = {use.key for use in tables for _, key in use.columns.values() if key == "parts"}
    mend = (
        "if a channel needs them, list them in an assembly's 'Parts', or else mark the column "
        "'ignore' under 'columns'"
    )
    return _unread_names(tables, {"subsystems", *with_parts}, "devices", devices, mend)


def unread_columns_of_separations(
    tables: list[TableUse], separations: Collection[str]
) -> Iterator[Problem]:
    """Such as "CCF class", in whose place a default's β would hold."""
    mend = "head it 'Separation', or else mark it 'ignore' under 'columns'"
    return _unread_names(tables, {"subsystems"}, "separations", separations, mend)


def _unread_names(
    tables: list[TableUse], keys: Collection[str], kind: str, names: Collection[str], mend: str
) -> Iterator[Problem]:
    """The unread columns that hold one of the names, in the tables of those keys."""
    known = set(map(bare_tag, names)) - {""}
    for use, columns in unread_columns(tables):
        for column in columns if use.key in keys else ():
            words = (
                word.strip()
                for text in (*sorted(column.texts), column.text)
                for word in (*_AROUND_A_TAG.split(text), *_AFTER_A_TAG.split(text))
            )
            if name := next((word for word in words if bare_tag(word) in known), ""):
                cause = f"is not read, but holds {kind} such as {quoted(name)}; {mend}"
                yield Problem(Origin(use.header, written=column.text), cause)


def mark_tags_run_together(members: Iterable[Scalar], tags: Collection[str]) -> None:
    """The nearest spelling of "PT-101 + PLC" is PT-101, which would be bad advice."""
    for member in members:
        if member.text in tags or member.fault:
            continue
        if sum(word in tags for word in _BETWEEN_TAGS.split(member.text)) > 1:
            member.fault = (
                "holds several tags; put commas between those in series, or write a vote "
                "such as 1oo2(XV-1, XV-2)"
            )
