"""The keys that fill the requirements specification and change no figure."""

from typing import Any

from sisctl.reading import values as v
from sisctl.reading.document import Node, Sequence
from sisctl.reading.grammar import Key, ListOf, Named, Reading, Section, Spot, Value, is_blank
from sisopt.validation import limits


class _Text(Value):
    """The user's own words, as written. A list gives a line for each entry."""

    def read(self, node: Node, spot: Spot, reading: Reading) -> Any:
        read_line = super().read
        items = node.items if isinstance(node, Sequence) else [node]
        return "\n".join(read_line(each, spot, reading) for each in items if not is_blank(each))


TEXT = _Text(
    lambda text, _: text.replace("\r\n", "\n"),
    {"title": "text", "type": ["string", "number", "boolean", "array", "null"]},
    blank="",
    is_name=True,
)


def _text(name: str, meaning: str) -> Key:
    return Key(name, TEXT, meaning, may_be_blank=True)


def _free_fields(meaning: str) -> Key:
    entries = Named(TEXT, limits.MAX_FREE_FIELDS, v.NAME, value_field="text")
    return Key("fields", entries, meaning, may_be_blank=True)


FUNCTION_SHEET = (
    _text("description", "What it guards against, and how."),
    _text("safe_state", "The state that it brings the process to."),
    _text("demand_sources", "What causes its demands."),
    _text("trip_points", "What it measures, and where it trips."),
    _text("action", "What it does when it trips, and what counts as success."),
    _text("reset", "How it is reset."),
    _text("manual_shutdown", "How it is tripped by hand."),
    _text("trip_mode", "Whether it energises or de-energises to trip."),
    _text("bypass", "The rules for bypassing it."),
    Key(
        "response_time",
        v.DURATION,
        "The most time from its trip point to the safe state.",
        "response_time_hours",
    ),
    Key(
        "process_safety_time",
        v.DURATION,
        "The time from the process going wrong to the accident, if nothing acts.",
        "process_safety_time_hours",
    ),
    Key("max_spurious_trips_per_year", v.NUMBER, "The most spurious trips that it may cause."),
    _free_fields("Further lines of its data sheet, as heading: text."),
)
SUBSYSTEM_SHEET = (
    Key("tags", ListOf(v.NAME, limits.MAX_TAGS), "Its instruments' tags, channel by channel."),
    Key(
        "response_time", v.DURATION, "The most time for its part of a trip.", "response_time_hours"
    ),
)
SPECIFICATION = Section(
    (
        _text("number", "The document's number."),
        _text("revision", "Its revision."),
        _text("date", "Its date of issue."),
        _text("prepared_by", "Who prepared it."),
        _text("checked_by", "Who checks it."),
        _text("approved_by", "Who approves it."),
        _text("reset", "How functions are reset."),
        _text("manual_shutdown", "How they are tripped by hand."),
        _text("trip_mode", "Whether they energise or de-energise to trip."),
        _text("bypass", "The rules for bypassing them."),
        _text("logic", "How their outputs follow from their inputs."),
        _text("fault_response", "What the system and the operators do when a fault is found."),
        _text("start_up", "How the system is started and restarted."),
        _text(
            "operating_modes", "The plant's normal and abnormal modes, and what is needed in each."
        ),
        _text("interfaces", "Links to the control system, other systems and the operators."),
        _text("application_program", "What is required of the application program."),
        _text("environment", "The extremes of environment to withstand."),
        _text("major_accident", "What must keep working in a fire or another major accident."),
        _text("combined_hazards", "Safe states or outputs that are dangerous together."),
        _text("test_procedures", "How proof tests are carried out."),
        _free_fields("Further common requirements, as heading: text."),
    )
)
