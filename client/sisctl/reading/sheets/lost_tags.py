"""Tags that a function would lose. Without one in series, its PFD is lower than the true one."""

import re
from collections.abc import Collection, Iterable, Iterator

from sisctl.reading.document import Scalar
from sisctl.reading.grammar import TableUse
from sisctl.reading.problems import Origin, Problem
from sisopt.validation.fields import bare_tag, quoted

_AROUND_A_TAG = re.compile(r"(?:^|[,;\n]) ?(?:[0-9]+oo[0-9]+ ?)?[(\[ ]*|[)\]]+(?=[,;\n]|$)")
_BETWEEN_TAGS = re.compile(r"->|[\s+&/|>→]")


def unread_columns_of_tags(tables: list[TableUse], tags: Collection[str]) -> Iterator[Problem]:
    """Such as "Valves" in a list of functions. One sheet may serve several tables."""
    read = {(use.header, position) for use in tables for position in use.columns}
    known = set(map(bare_tag, tags)) - {""}
    for use in (each for each in tables if each.key == "functions"):
        for column in (each for each in use.unread if (use.header, each.position) not in read):
            words = (word for text in sorted(column.texts) for word in _AROUND_A_TAG.split(text))
            if tag := next((word for word in words if bare_tag(word) in known), ""):
                cause = (
                    f"is not read, but holds tags such as {quoted(tag)}; under 'columns', give it "
                    "the key 'subsystems' if the functions need them, or else 'ignore'"
                )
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
