"""A function's subsystems: names in series, lists and votes between them."""

from typing import Any

from sisctl.reading.document import Mapping, Node, Scalar, Sequence
from sisctl.reading.grammar import Fields, Json, Key, ListOf, Reading, Section, Spot
from sisctl.reading.problems import UnreadableError
from sisctl.reading.values import ARCHITECTURE, NAME
from sisopt.validation.limits import MAX_SUBSYSTEMS

_NAMES = ListOf(NAME, MAX_SUBSYSTEMS)


class _Members:
    """A list of blocks."""

    def read(self, node: Node, spot: Spot, reading: Reading) -> list[Fields]:
        items = node.items if isinstance(node, Sequence) else [node]
        if not 0 < len(items) <= MAX_SUBSYSTEMS:
            raise UnreadableError(f"has {len(items)} entries; list from 1 to {MAX_SUBSYSTEMS}")
        return [
            self._block(item, spot.entry(index, "", item.place), reading)
            for index, item in enumerate(items)
        ]

    def schema(self) -> Json:
        return {"type": "array", "minItems": 1}

    def _block(self, node: Node, spot: Spot, reading: Reading) -> Fields:
        if isinstance(node, Scalar):
            return {"subsystem": reading.read(NAME, node, spot)}
        if isinstance(node, Mapping):
            return reading.read(_VOTE, node, spot) or {}
        members = reading.read(self, node, spot.child("members", "", node.place))
        if members is None:
            reading.unread.add(spot.path)
        return {"members": members}


_VOTE = Section(
    (
        Key("vote", ARCHITECTURE, "MooN: M of its N members must work.", required=True),
        Key(
            "of", _Members(), "Its members: subsystems, lists in series or votes.", "members", True
        ),
        Key("separation", NAME, "How the members are kept apart, which gives their β."),
    )
)


class Structure:
    """Plain names stay a list of names, as the first release had them. Anything else is blocks."""

    def read(self, node: Node, spot: Spot, reading: Reading) -> Any:
        items = node.items if isinstance(node, Sequence) else [node]
        if all(isinstance(each, Scalar) for each in items):
            return _NAMES.read(node, spot, reading)
        at_blocks = spot._replace(path=spot.path.removesuffix("subsystems") + "blocks")
        blocks = reading.read(_Members(), node, at_blocks)
        if blocks is None:
            reading.unread.add(spot.path)
        return {"blocks": blocks}

    def schema(self) -> Json:
        entry = {"anyOf": [NAME.schema(), _VOTE.schema(), _Members().schema()]}
        many = {"type": "array", "items": entry, "minItems": 1, "maxItems": MAX_SUBSYSTEMS}
        return {"anyOf": [many, NAME.schema(), _VOTE.schema()]}


def with_blocks(fields: Fields, _spot: Spot, _reading: Reading) -> Fields:
    """Finishes a function whose subsystems `Structure` has read."""
    if isinstance(fields.get("subsystems"), dict):
        fields |= fields.pop("subsystems")
    return fields


class OneDevice:
    """A device's name. A list could be meant as a series or as a vote, so it is refused."""

    def read(self, node: Node, spot: Spot, reading: Reading) -> Any:
        if not isinstance(node, Sequence):
            return NAME.read(node, spot, reading)
        names = [each.text[:40] for each in node.items[:6] if isinstance(each, Scalar)]
        names = names if len(names) > 1 else ["a", "b"]
        listed = ", ".join(names)
        raise UnreadableError(
            "must name one device, since a list could mean a series or a vote. For devices in "
            f"series in each channel, add an assembly to devices, as leg: {{parts: [{listed}]}}, "
            "and name it here. For unlike devices that vote, make each a subsystem, and give the "
            f"function {{vote: 1oo{len(names)}, of: [{listed}], separation: …}}"
        )

    def schema(self) -> Json:
        return NAME.schema()
