"""Which release a case needs, and fields that this one does not know.

The case format only ever gains optional fields, and protobuf lets a reader pass over those in
silence. In a safety case that could change the answer, so both directions are guarded.
"""

from collections.abc import Iterator

from google.protobuf.message import Message
from google.protobuf.unknown_fields import UnknownFieldSet

from sisopt.v1 import case_pb2
from sisopt.wire.functions import is_high_rate

NEWEST_REVISION = 2
FIRST_SPECIFICATION_FIELD = 100
"""Fields from here up change no figure, so describing a function leaves its case's revision."""

_LAST_FIELD_OF_REVISION_1 = {
    "Case": 14,
    "Lifecycle": 2,
    "Plant": 7,
    "SafetyFunction": 6,
    "Separation": 5,
    "BetaFactor": 2,
    "Architecture": 2,
    "Device": 12,
    "Subsystem": 14,
    "PartialTest": 3,
    "Installed": 3,
    "Maintenance": 2,
    "Workforce": 10,
    "DailySchedule": 4,
    "TripLength": 2,
    "WorkRules": 6,
    "Limits": 4,
    "Design": 4,
    "SubsystemChoice": 5,
}
_IDLE_ALONE = ("sisopt.v1.Device.sd_rate_per_hour", "sisopt.v1.Device.type")
"""Catalogues had these in the first release too. Only other later fields give them an effect."""


def revision_of(case: case_pb2.Case, *, searched: bool = False) -> int:
    """1 if the first release could do the same with it. That had no search without a workforce."""
    is_later = (
        (searched and not case.HasField("workforce"))
        or case.fault_tolerance > case_pb2.FAULT_TOLERANCE_RULE_NONE
        or any(map(is_high_rate, case.functions))
        or _has_later_field(case)
    )
    return 2 if is_later else 1


def _has_later_field(part: Message) -> bool:
    last = _LAST_FIELD_OF_REVISION_1.get(part.DESCRIPTOR.name, 0)
    return any(
        field.number > last
        or (
            field.message_type
            and any(map(_has_later_field, value if field.is_repeated else [value]))
        )
        for field, value in part.ListFields()
        if field.number < FIRST_SPECIFICATION_FIELD and field.full_name not in _IDLE_ALONE
    )


def unknown_fields(message: Message) -> list[tuple[str, int]]:
    """The path of each part that has an unknown field, with that field's number."""
    known = type(message)()
    known.CopyFrom(message)
    known.DiscardUnknownFields()
    if known.ByteSize() == message.ByteSize():
        return []
    found = ((path, UnknownFieldSet(part)) for path, part in _parts(message, ""))
    return [(path, fields[0].field_number) for path, fields in found if len(fields)]


def _parts(message: Message, path: str) -> Iterator[tuple[str, Message]]:
    yield path, message
    for field, value in message.ListFields():
        if field.message_type:
            inner = f"{path}.{field.name}" if path else field.name
            if field.is_repeated:
                for index, entry in enumerate(value):
                    yield from _parts(entry, f"{inner}[{index}]")
            else:
                yield from _parts(value, inner)
