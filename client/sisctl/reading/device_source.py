"""A case's devices: written in place, or in a catalogue that the case names."""

from collections.abc import Iterator
from pathlib import Path

from sisctl.reading.devices import DEVICE
from sisctl.reading.document import Mapping, Node, Scalar, Sequence
from sisctl.reading.grammar import Fields, Json, Key, Named, Reading, Section, Spot, Value
from sisctl.reading.numbers import Notation
from sisctl.reading.problems import CaseError, UnreadableError
from sisctl.reading.values import NAME
from sisopt.validation.limits import MAX_DEVICES


def _encoding(text: str, _: Notation) -> str:
    try:
        "a".encode(text)
    except (LookupError, ValueError) as error:
        raise UnreadableError("is no encoding; write one such as utf-8 or cp1250") from error
    return text


_PATH = Value(lambda text, _: text.replace("\\", "/"), {"type": "string", "examples": ["a.csv"]})
_IN_PLACE = Named(DEVICE, MAX_DEVICES, NAME)
_CATALOGUE = Section(
    (
        Key("file", _PATH, "A CSV or xlsx file, relative to the case.", required=True),
        Key("sheet", NAME, "The workbook's sheet, if several hold a catalogue."),
        Key("encoding", Value(_encoding, {"type": "string"}), "A CSV file's code page."),
    )
)


class DeviceSource:
    def read(self, node: Node, spot: Spot, reading: Reading) -> list[Fields] | None:
        errors_before = len(reading.errors)
        if isinstance(node, Scalar):
            source = {"file": _PATH.read(node, spot, reading)}
        elif isinstance(node, Mapping) and any(map(node.text_of, _CATALOGUE.by_name)):
            source = _CATALOGUE.read(node, spot, reading)
        else:
            return _IN_PLACE.read(node, spot, reading)
        devices = (
            _from_file(source, spot, reading) if len(reading.errors) == errors_before else None
        )
        if devices is None:
            reading.unread.add(spot.path)
        return devices

    def schema(self) -> Json:
        return {"anyOf": [_IN_PLACE.schema(), _PATH.schema(), _CATALOGUE.schema()]}


def devices_named(node: Node) -> Iterator[str]:
    """The devices that a document's subsystems and designs refer to."""
    if isinstance(node, Mapping):
        for key, (_, child) in node.entries.items():
            if key in ("device", "devices"):
                items = child.items if isinstance(child, Sequence) else [child]
                yield from (item.text for item in items if isinstance(item, Scalar))
            yield from devices_named(child)


def _from_file(source: Fields, spot: Spot, reading: Reading) -> list[Fields] | None:
    # Most cases have no catalogue, and need not wait for its patterns to compile.
    from sisctl.reading.catalogue.source import read_catalogue

    path = Path(spot.place.file).parent / source["file"]
    try:
        return read_catalogue(
            path, source.get("sheet", ""), source.get("encoding", ""), spot, reading
        )
    except CaseError as error:
        reading.errors.extend(error.problems)
        return None
