"""Entries that a case may give in place, or by naming a file that holds them as a table."""

from dataclasses import dataclass

from sisctl.reading.document import Mapping, Node, Scalar
from sisctl.reading.grammar import Fields, Json, Key, Named, Reading, Section, Spot, Value
from sisctl.reading.limits import MAX_COLUMNS
from sisctl.reading.numbers import Notation
from sisctl.reading.problems import UnreadableError
from sisctl.reading.values import NAME, PATH


def _encoding(text: str, _: Notation) -> str:
    try:
        "a".encode(text)
    except (LookupError, ValueError) as error:
        raise UnreadableError("is no encoding; write one such as utf-8 or cp1250") from error
    return text


COLUMNS = Named(NAME, MAX_COLUMNS, NAME, "heading", "meaning")
SOURCE = Section(
    (
        Key("file", PATH, "A CSV or xlsx file, relative to the case.", required=True),
        Key("sheet", NAME, "The workbook's sheet, if several could be meant."),
        Key("encoding", Value(_encoding, {"type": "string"}), "A CSV file's code page."),
        Key("columns", COLUMNS, "What headings mean, such as {Prüftiefe %: proof_test_coverage}."),
    )
)


@dataclass(frozen=True)
class InPlaceOrTable:
    """By the time that a case is read, `sheets.expansion` has put a table's entries in place."""

    in_place: Named
    takes_defaults: bool = False

    def read(self, node: Node, spot: Spot, reading: Reading) -> list[Fields]:
        return self.in_place.read(node, spot, reading)

    def schema(self) -> Json:
        in_place = self.in_place.schema()
        if self.takes_defaults:
            in_place = _nothing_required(in_place)
        return {"anyOf": [in_place, PATH.schema(), SOURCE.schema()]}


def names_a_file(node: Node) -> bool:
    if isinstance(node, Scalar):
        return bool(node.text) and not node.is_null
    return isinstance(node, Mapping) and any(map(node.text_of, SOURCE.by_name))


def _nothing_required(schema: Json) -> Json:
    return {
        word: _nothing_required(value) if isinstance(value, dict) else value
        for word, value in schema.items()
        if word != "required"
    }
