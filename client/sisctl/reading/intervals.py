"""The test intervals of a search: one duration, a list or a range."""

from fractions import Fraction

from sisctl.reading.document import Mapping, Node
from sisctl.reading.grammar import Json, Key, ListOf, Reading, Section, Spot
from sisctl.reading.problems import UnreadableError
from sisctl.reading.values import DURATION
from sisopt.validation.limits import MAX_TEST_INTERVALS

_LISTED = ListOf(DURATION, MAX_TEST_INTERVALS)
_RANGE = Section(
    (
        Key("from", DURATION, "The shortest interval.", required=True),
        Key("to", DURATION, "No interval is longer.", required=True),
        Key("step", DURATION, "The gap between intervals, such as 1 week.", required=True),
    )
)


class TestIntervals:
    def read(self, node: Node, spot: Spot, reading: Reading) -> list[Fraction] | None:
        if not isinstance(node, Mapping):
            return _LISTED.read(node, spot, reading)
        ends = _RANGE.read(node, spot, reading)
        if len(ends) < len(_RANGE.keys):
            reading.unread.add(spot.path)
            return None
        first, last, step = ends["from"], ends["to"], ends["step"]
        if last < first:
            raise UnreadableError("'to' is shorter than 'from'; swap them")
        if not step:
            raise UnreadableError("'step' must be above 0, such as 1 week")
        count = (last - first) // step + 1
        if count > MAX_TEST_INTERVALS:
            raise UnreadableError(
                f"has {float(count):.6g} intervals; at most {MAX_TEST_INTERVALS}, "
                "so take a longer step"
            )
        return [first + index * step for index in range(count)]

    def schema(self) -> Json:
        return {"anyOf": [_RANGE.schema(), *_LISTED.schema()["anyOf"]]}
