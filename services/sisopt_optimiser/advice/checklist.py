"""What IEC 61511-1 clause 10.3.2 asks a specification to state, and which of that is still blank.

The list is second-hand, in our own words; docs/specification.md names its sources. Items that
the calculation always fills, such as proof-test intervals and repair times, are not in it.
"""

from collections.abc import Iterator

from sisopt.model.advice import Requirement
from sisopt.model.case import Case
from sisopt.model.equipment import Role
from sisopt.model.specification import FreeField
from sisopt.validation.fields import bare_tag
from sisopt.wording import listed

_OF_EACH_FUNCTION = {
    "description": "Description",
    "safe_state": "Safe state",
    "demand_sources": "Sources of demand",
    "trip_points": "Trip points",
    "action": "Action",
    "process_safety_time": "Process safety time",
    "response_time": "Response time",
    "max_spurious_trips_per_year": "Spurious trips",
}
_OF_EACH_OR_ALL = {
    "trip_mode": "Energise or de-energise",
    "reset": "Reset",
    "manual_shutdown": "Manual shutdown",
    "bypass": "Bypass rules",
}
_OF_ALL = {
    "logic": "Logic",
    "fault_response": "Response to faults",
    "start_up": "Start-up",
    "operating_modes": "Operating modes",
    "interfaces": "Interfaces",
    "application_program": "Application program",
    "environment": "Environment",
    "major_accident": "Major accident",
    "combined_hazards": "Combined hazards",
    "test_procedures": "Test procedures",
}
TOPICS = _OF_EACH_FUNCTION | _OF_EACH_OR_ALL | _OF_ALL
"""By their keys in a case file."""
_EXPLAINED = {
    "description": "What each function guards against, and how",
    "safe_state": "The safe state of the process",
    "demand_sources": "What causes the demands",
    "trip_points": "The measurements, with range, accuracy and trip point",
    "action": "The outputs' actions, and what counts as success",
    "process_safety_time": "The time within which the process must be made safe",
    "response_time": "The longest time to reach the safe state",
    "max_spurious_trips_per_year": "The most spurious trips allowed",
    "trip_mode": "Whether outputs energise or de-energise to trip",
    "reset": "How a function is reset after a trip",
    "manual_shutdown": "How a function is tripped by hand",
    "bypass": "How bypasses are permitted, controlled and cleared",
    "logic": "How outputs follow from inputs, with any permissives",
    "fault_response": "Failure modes, and what the system and operators do when a fault is found",
    "start_up": "Procedures for starting and restarting the system",
    "operating_modes": "The plant's normal and abnormal modes, and what is needed in each",
    "interfaces": "Links to the control system, other systems and the operators",
    "application_program": "What is required of the application program",
    "environment": "The extremes of environment to withstand",
    "major_accident": "What must keep working in a fire or another major accident, and how long",
    "combined_hazards": "Safe states or outputs that are dangerous when they occur together",
    "test_procedures": "How proof tests are carried out",
}
_NAMED = 6


def common_texts(case: Case) -> Iterator[Requirement]:
    """What the user asks of every function."""
    for key, topic in (_OF_EACH_OR_ALL | _OF_ALL).items():
        if text := getattr(case.specification, key):
            yield Requirement(topic, text)
    for name, text in case.specification.fields:
        yield Requirement(name, text or "Not stated", blank=not text)


def blanks(case: Case) -> Iterator[Requirement]:
    """Each item that some function lacks. A free field with an item's name states it, too."""
    functions = list(case.function_sheets)
    for_all = _stated_freely(case.specification.fields)
    own = {name: _stated_freely(sheet.fields) for name, sheet in case.function_sheets.items()}
    for key, topic in TOPICS.items():
        names = {bare_tag(key), bare_tag(topic)} if key in _OF_ALL else set()
        if getattr(case.specification, key, "") or names & for_all:
            continue
        field = f"{key}_hours" if key.endswith("_time") else key
        lacking = [
            name
            for name, sheet in case.function_sheets.items()
            if getattr(sheet, field, None) in (None, "") and not names & own[name]
        ]
        places = [f"a function's {key}"] * (key not in _OF_ALL)
        places += [f"specification.{key}"] * (key not in _OF_EACH_FUNCTION)
        who = _who(lacking, functions, "function")
        yield from _blank(topic, _EXPLAINED[key], who, " or ".join(places))
    who = _who([each.name for each in case.functions if not each.has_target], functions, "function")
    yield from _blank("Target", "The SIL that is required", who, "a function's target_sil")
    in_field = [each.name for each in case.subsystems if each.role is not Role.LOGIC_SOLVER]
    untagged = [name for name in in_field if not case.subsystem_sheets[name].tags]
    who = _who(untagged, in_field, "sensor and final element")
    yield from _blank("Tags", "The tags of the field devices", who, "a subsystem's tags")


def _stated_freely(fields: tuple[FreeField, ...]) -> set[str]:
    return {bare_tag(name) for name, text in fields if text}


def _blank(topic: str, what: str, who: str, key: str) -> Iterator[Requirement]:
    if who:
        yield Requirement(topic, f"{what}. Blank for {who}.", f"Give {key}.", blank=True)


def _who(lacking: list[str], everyone: list[str], noun: str) -> str:
    """Names those that lack an item or those that have it, whichever are fewer."""
    absent = set(lacking)
    others = [name for name in everyone if name not in absent]
    if len(lacking) <= max(1, len(others)) or len(others) > _NAMED:
        return listed(lacking, _NAMED)
    return f"every {noun}{' but ' * bool(others)}{listed(others)}"
