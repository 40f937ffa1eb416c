"""Tags and parts that a function would lose. Without one in series, its PFD is too low."""

import re
from collections.abc import Collection, Iterable, Iterator

from sisctl.reading.document import Scalar
from sisctl.reading.grammar import TableUse
from sisctl.reading.problems import Origin, Problem
from sisopt.validation.fields import bare_tag, quoted

_AROUND_A_TAG = re.compile(r"(?:^|[,;\n]) ?(?:[0-9]+oo[0-9]+ ?)?[(\[ ]*|[)\]]+(?=[,;\n]|$)")
_BETWEEN_TAGS = re.compile(r"->|[\s+&/|>→]")


def unread_columns_of_tags(tables: list[TableUse], tags: Collection[str]) -> Iterator[Problem]:
    """Such as "Valves" in a list of functions."""
    lists = (use for use in tables if use.key == "functions")
    for origin, tag in _unread_names(lists, tables, tags):
        cause = (
            f"is not read, but holds tags such as {quoted(tag)}; under 'columns', give it "
            "the key 'subsystems' if the functions need them, or else 'ignore'"
        )
        yield Problem(origin, cause)


def unread_columns_of_parts(tables: list[TableUse], devices: Collection[str]) -> Iterator[Problem]:
    """Such as "Solenoid" beside a valve's model, or beside an assembly's parts."""
    of_channels = (
        use
        for use in tables
        if use.key == "subsystems" or any(key == "parts" for _, key in use.columns.values())
    )
    for origin, device in _unread_names(of_channels, tables, devices):
        cause = (
            f"is not read, but holds devices such as {quoted(device)}; if a channel needs "
            "them, list them in an assembly's 'Parts', or else mark the column 'ignore' "
            "under 'columns'"
        )
        yield Problem(origin, cause)


def _unread_names(
    searched: Iterable[TableUse], tables: list[TableUse], names: Collection[str]
) -> Iterator[tuple[Origin, str]]:
    """The first of the names in each column that no table reads. One sheet may serve several."""
    read = {(use.header, position) for use in tables for position in use.columns}
    known = set(map(bare_tag, names)) - {""}
    for use in searched:
        for column in (each for each in use.unread if (use.header, each.position) not in read):
            words = (word for text in sorted(column.texts) for word in _AROUND_A_TAG.split(text))
            if name := next((word for word in words if bare_tag(word) in known), ""):
                yield Origin(use.header, written=column.text), name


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
