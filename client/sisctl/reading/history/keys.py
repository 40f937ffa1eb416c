"""The case's `history` key, which names the files."""

from dataclasses import dataclass, replace

from sisctl.reading import words
from sisctl.reading.document import Mapping, Node, Scalar
from sisctl.reading.grammar import Fields, Json, Key, Named, Reading, Section, Spot, Value
from sisctl.reading.limits import MAX_ROWS
from sisctl.reading.table_source import SOURCE
from sisctl.reading.values import NAME, PATH

FILE_KEYS = ("file", "population", "failures")
DATE_ORDERS = {"dmy": "day-first", "mdy": "month-first", "ymd": "year-first"}

_SECTION = Section(
    (
        *(replace(key, required=False) for key in SOURCE.keys),
        Key("population", PATH, "The installed units, if they have a file of their own."),
        Key("failures", PATH, "The failure log, if it has a file of its own."),
        Key(
            "since",
            Value(words.name, {"title": "date", "type": "string", "examples": ["2018-01-01"]}),
            "The day from which the log is complete. Earlier service is not counted.",
        ),
        Key(
            "date_order",
            Value(words.one_of(DATE_ORDERS), {"enum": list(DATE_ORDERS.values())}),
            "How to read dates such as 03/04/2021.",
        ),
        Key(
            "classes",
            Named(NAME, MAX_ROWS, NAME, "word", "meaning"),
            "What the log's own classes of failure mean, such as {FTC: DU}.",
        ),
    )
)


@dataclass(frozen=True)
class HistorySource:
    def read(self, node: Node, spot: Spot, reading: Reading) -> Fields:
        if isinstance(node, Scalar):
            node = Mapping(node.place, {"file": (node.place, node)})
        return _SECTION.read(node, spot, reading)

    def schema(self) -> Json:
        return {"anyOf": [PATH.schema(), _SECTION.schema()]}
