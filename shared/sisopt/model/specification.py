"""What a case says for its requirements specification alone.

It is kept apart from the functions and subsystems, so that no calculation sees it.
"""

from typing import NamedTuple


class FreeField(NamedTuple):
    name: str
    text: str


class Specification(NamedTuple):
    """The document's heading, and the user's requirements of every function."""

    number: str = ""
    revision: str = ""
    date: str = ""
    prepared_by: str = ""
    checked_by: str = ""
    approved_by: str = ""
    reset: str = ""
    manual_shutdown: str = ""
    trip_mode: str = ""
    bypass: str = ""
    logic: str = ""
    fault_response: str = ""
    start_up: str = ""
    operating_modes: str = ""
    interfaces: str = ""
    application_program: str = ""
    environment: str = ""
    major_accident: str = ""
    combined_hazards: str = ""
    test_procedures: str = ""
    fields: tuple[FreeField, ...] = ()


class FunctionSheet(NamedTuple):
    description: str = ""
    safe_state: str = ""
    demand_sources: str = ""
    trip_points: str = ""
    action: str = ""
    reset: str = ""
    manual_shutdown: str = ""
    trip_mode: str = ""
    bypass: str = ""
    response_time_hours: float | None = None
    process_safety_time_hours: float | None = None
    max_spurious_trips_per_year: float | None = None
    fields: tuple[FreeField, ...] = ()

    @property
    def has_limits(self) -> bool:
        times = self.response_time_hours, self.process_safety_time_hours
        return any(each is not None for each in (*times, self.max_spurious_trips_per_year))


class SubsystemSheet(NamedTuple):
    tags: tuple[str, ...] = ()
    response_time_hours: float | None = None
