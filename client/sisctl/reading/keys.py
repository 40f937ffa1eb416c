"""Every key of a case file. The reader and the JSON Schema both come from this table.

Keys that only some uses need are not `required` here: `sisopt.validation.needs` asks for them.
"""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from sisctl.reading import quantities
from sisctl.reading import values as v
from sisctl.reading.devices import DEVICE
from sisctl.reading.document import Node, Scalar
from sisctl.reading.grammar import (
    Fields,
    Grammar,
    Json,
    Key,
    ListOf,
    Named,
    Reading,
    Section,
    Spot,
    Value,
)
from sisctl.reading.history.keys import HistorySource
from sisctl.reading.intervals import TestIntervals
from sisctl.reading.numbers import Notation, bare_number
from sisctl.reading.problems import UnreadableError
from sisctl.reading.specification_keys import FUNCTION_SHEET, SPECIFICATION, SUBSYSTEM_SHEET
from sisctl.reading.structure import OneDevice, Structure, with_blocks
from sisctl.reading.table_source import COLUMNS, InPlaceOrTable
from sisopt.model.schedule import Policy
from sisopt.validation import limits

IGNORED_KEYS = r"^(x-|\$schema$)"
"""Top-level keys that hold anchors or notes, or tell an editor where the schema is."""

_OVERHAUL = "overhaul"
_PDS = "pds"
_MOST_ARCHITECTURES = limits.MAX_CHANNELS**2


def _section(*keys: Key) -> Section:
    return Section(keys)


def _needed(name: str, grammar: Grammar, meaning: str, field: str = "") -> Key:
    return Key(name, grammar, meaning, field, required=True)


def _duration(name: str, meaning: str, *, required: bool = False) -> Key:
    return Key(name, v.DURATION, meaning, f"{name}_hours", required)


def _mission_time(text: str, notation: Notation) -> Fraction | str:
    if text.lower() == _OVERHAUL:
        return _OVERHAUL
    if text[0].isalpha():
        raise UnreadableError(f"must be a duration such as 10 years, or the word {_OVERHAUL}")
    return quantities.duration(text, notation)


def _demand_rate(text: str, notation: Notation) -> Fraction:
    if text.lower().startswith(("high", "continuous")):
        raise UnreadableError("is a mode; write it under mode, and here a rate such as 5 /year")
    return quantities.rate(text, notation)


def _pfh(text: str, notation: Notation) -> Fraction:
    """The name says per hour, so it needs no unit."""
    is_bare = bare_number(text, notation) is not None
    return quantities.rate(f"{text} /h" if is_bare else text, notation)


class _BetaFactors(Named):
    def read(self, node: Node, spot: Spot, reading: Reading) -> Any:
        if isinstance(node, Scalar) and node.text.lower() == _PDS:
            return _PDS
        if isinstance(node, Scalar):
            raise UnreadableError(f"must be {_PDS}, or factors such as {{2oo3: 1.5}}")
        return super().read(node, spot, reading)

    def schema(self) -> Json:
        return {"anyOf": [super().schema(), {"type": "string", "examples": [_PDS]}]}


def _finish_separation(fields: Fields, _spot: Spot, _reading: Reading) -> Fields:
    if fields.get("beta_factors") == _PDS:
        del fields["beta_factors"]
        fields["pds_beta_factors"] = True
    return fields


def _finish_subsystem(fields: Fields, _spot: Spot, _reading: Reading) -> Fields:
    fields.pop("type", None)
    if fields.get("mission_time_hours") == _OVERHAUL:
        del fields["mission_time_hours"]
        fields["renewed_at_overhaul"] = True
    return fields


_PFH = Value(_pfh, {"type": ["number", "string"], "examples": ["5e-8 /h"]})
_LIFECYCLE = _section(
    _duration("duration", "The life of the plant, such as 15 years.", required=True),
    Key("discount_rate", v.SHARE, "The yearly rate at which later spending is discounted."),
)
_PLANT = _section(
    _duration("restoration_time", "To restore production after a real demand."),
    _duration("trip_restart_time", "To restart after a trip, on top of the repair."),
    _duration("test_stop", "How long the plant stands for a parallel proof test."),
    _duration("overhaul_stop", "How long the plant stands for an overhaul."),
    Key("startup_cost", v.MONEY, "Spent once to start the project."),
    Key("downtime_cost_per_hour", v.HOURLY_MONEY, "Lost in each hour of downtime."),
    Key("overhaul_cost", v.MONEY, "Spent on each overhaul."),
)
_FUNCTION = Section(
    (
        _needed("subsystems", Structure(), "The subsystems that it needs, and votes between them."),
        Key(
            "demand_rate",
            Value(_demand_rate, {"type": "string", "examples": ["0.1 /year"]}),
            "How often it must act, such as 0.1 /year.",
            "demand_rate_per_hour",
        ),
        Key("hazard_cost", v.MONEY, "Lost in one accident."),
        Key("target_sil", v.SIL, "The SIL to reach, 1 to 4."),
        Key("max_pfd", v.PROBABILITY, "A limit on PFDavg that is tighter than the SIL's band."),
        Key(
            "mode",
            v.MODE,
            "One of low-demand, high-demand and continuous; else by its demand rate.",
        ),
        Key(
            "max_pfh",
            _PFH,
            "Outside low demand, a limit on PFH that is tighter than the SIL's band.",
        ),
        Key("production_loss", v.SHARE, "The share of production that a demand stops."),
        Key("min_confidence", v.SHARE, "The least probability with which it must meet its target."),
        *FUNCTION_SHEET,
    ),
    with_blocks,
)
_SEPARATION = Section(
    (
        _needed("beta", v.SHARE, "β: the share of failures that hit all channels at once."),
        Key("beta_d", v.SHARE, "β_D: the same share of detected dangerous failures."),
        Key("cost_factor", v.NUMBER, "Multiplies the channels' purchase and design cost."),
        Key(
            "beta_factors",
            _BetaFactors(v.NUMBER, _MOST_ARCHITECTURES, v.ARCHITECTURE, "architecture", "factor"),
            "Multipliers of β and β_D by architecture, such as {2oo3: 1.5}, or the table pds.",
        ),
    ),
    _finish_separation,
)
_EQUIPMENT = (
    Key("device", OneDevice(), "The device in each channel."),
    Key("architecture", v.ARCHITECTURE, "MooN: M of N channels must work."),
    Key("separation", v.NAME, "How the channels are kept apart; not for 1oo1.", may_be_blank=True),
)
_POLICY = Key("policy", v.POLICY, "One of parallel, sequential and staggered.")
_INSTALLED = _section(
    *(replace(key, required=not key.may_be_blank) for key in _EQUIPMENT),
    _duration("test_interval", "The time between its proof tests today."),
    _POLICY,
)
_PARTIAL_TEST = _section(
    _needed("coverage", v.SHARE, "The share of λDU that a partial test reveals."),
    _duration("interval", "The time between partial tests.", required=True),
    Key("cost", v.MONEY, "For one partial test of one channel."),
    _duration("effort", "One crew's work for one partial test of one channel."),
)
_CERTIFICATE = _section(
    _needed("pfd_avg", v.PROBABILITY, "Its certified PFDavg."),
    _duration("test_interval", "The longest test interval for which that holds.", required=True),
    _needed("sil", v.SIL, "The highest SIL that it is certified for."),
    Key("pfh", _PFH, "Its certified PFH, needed outside low demand."),
    Key("spurious_rate", v.RATE, "How often it trips falsely.", "spurious_rate_per_hour"),
)
SUBSYSTEM = Section(
    (
        _needed("role", v.ROLE, "One of sensor, logic-solver and final-element."),
        Key("type", v.NAME, "Its kind, such as a valve, whose defaults it takes."),
        Key("devices", ListOf(v.NAME, limits.MAX_DEVICES), "The devices that a search may choose."),
        Key(
            "architectures",
            ListOf(v.ARCHITECTURE, _MOST_ARCHITECTURES),
            "The architectures that a search may choose.",
        ),
        Key(
            "separations",
            ListOf(v.NAME, limits.MAX_SEPARATIONS),
            "The separations that a search may choose.",
        ),
        Key(
            "policies", ListOf(v.POLICY, len(Policy)), "The test policies that a search may choose."
        ),
        _duration("repair_time", "Mean time from finding a failure to its mend."),
        _duration("repair_effort", "One crew's work for one repair."),
        _duration("test_time", "How long one channel is bypassed for its proof test."),
        _duration("test_effort", "One crew's work for one channel's proof test."),
        Key(
            "test_interval",
            TestIntervals(),
            "The intervals that a search may choose for it alone: one, a list or a range.",
            "test_intervals_hours",
        ),
        Key("production_loss", v.SHARE, "The share of production that its trip stops."),
        Key(
            "mission_time",
            Value(_mission_time, {"type": "string", "examples": ["10 years", _OVERHAUL]}),
            "The time between renewals of the devices, or overhaul.",
            "mission_time_hours",
        ),
        Key("cross_check", v.TRUTH, "Whether a failed test gets every channel checked."),
        Key("partial_test", _PARTIAL_TEST, "Tests between proof tests, such as partial strokes."),
        Key(
            "on_detected_fault", v.FAULT_ACTION, "Whether a channel awaits repair or votes to trip."
        ),
        Key("switchover_coverage", v.SHARE, "K of 1oo2D: the share of switch-overs that succeed."),
        Key("fault_tolerance", v.FAULT_TOLERANCE, "Its own rule, in place of the case's."),
        Key("certified", _CERTIFICATE, "Its figures, if it is known only by its certificate."),
        Key("installed", _INSTALLED, "Equipment that is already there and stays."),
        *SUBSYSTEM_SHEET,
    ),
    _finish_subsystem,
)
_SUBSYSTEM_KEYS = Value(v.NAME.parse, {"type": "object"})
_MAINTENANCE = _section(
    Key(
        "test_interval",
        TestIntervals(),
        "The proof-test intervals that a search may choose: one, a list or a range.",
        "test_intervals_hours",
    ),
    _duration("max_overhaul_interval", "The longest time between overhauls."),
    Key("per_subsystem", v.TRUTH, "Whether a search picks an interval for each subsystem."),
    _duration("overhaul_interval", "The time between turnarounds, where that is fixed."),
    Key("max_stretch", v.NUMBER, "No interval is more than this many times the installed one."),
)
_SCHEDULE = _section(
    _needed("hours_per_day", v.HOURS, "Hours that each person works a day."),
    _needed("crew_size", v.COUNT, "People in one crew."),
    _needed("daily_pay", v.MONEY, "For one person for a day on site."),
)
_TRIP = _section(
    _needed("length", v.WEEKS, "The trip's length, in whole weeks.", "weeks"),
    Key("cost_factor", v.NUMBER, "Multiplies the daily pay on such a trip."),
)
_RULES = _section(
    _needed("max_time_away", v.WEEKS, "Most time on trips in a year.", "max_time_away_weeks"),
    _needed("vacation", v.WEEKS, "Consecutive weeks a year free of trips.", "vacation_weeks"),
    Key("min_rest", v.WEEKS, "Least free time after any trip.", "min_rest_weeks"),
    Key("rest_after_trip", v.OPEN_SHARE, "Least rest as a share of the trip; may pass 100%."),
    Key("max_average_weekly_hours", v.HOURS, "Most hours worked a week, over the year."),
    Key("max_staff", v.COUNT, "Most people employed."),
)
_ROTATION = _section(
    _needed("on_site", v.DAYS, "Time on site, in whole days or weeks.", "on_site_days"),
    _needed("at_home", v.DAYS, "Time at home after it.", "at_home_days"),
)
_WORKFORCE = _section(
    Key("crew_hours", v.HOURS, "Hours of work that one crew delivers in a week."),
    Key("contract_crew_cost", v.MONEY, "For one hired crew for a week."),
    Key("max_on_site", v.COUNT, "Beds: most people on site in any week, hired crews included."),
    Key("rotation", _ROTATION, "A fixed pattern on site and at home, in place of trips and rules."),
    Key(
        "hourly_cost",
        v.HOURLY_MONEY,
        "For an hour of a crew's work by existing staff; no roster then.",
    ),
    _duration("max_repair_time", "Time to repair all tolerated failures at once."),
    Key("min_crews", v.COUNT, "Least crews on site in any week."),
    Key("subsidiary_startup_cost", v.MONEY, "Spent once to set up the employer."),
    Key("subsidiary_yearly_cost", v.MONEY, "To run the employer for a year."),
    Key("training_cost", v.MONEY, "Spent once for each employee."),
    Key("monthly_wage", v.MONEY, "For one employee for a month, trips apart."),
    Key("travel_cost", v.MONEY, "For one person's journey to the site and back."),
    Key("schedules", Named(_SCHEDULE, limits.MAX_SCHEDULES, v.NAME), "Daily schedules."),
    Key("trips", ListOf(_TRIP, limits.MAX_TRIP_LENGTHS), "The lengths that a trip may have."),
    Key("rules", _RULES, "What each person's year must keep to."),
)
_LIMITS = _section(
    Key("max_lifecycle_cost", v.MONEY, "Most cost over the lifecycle, as a present value."),
    Key("max_procurement_cost", v.MONEY, "Most spending at the start."),
    _duration("max_downtime", "Most downtime over the whole lifecycle."),
    Key("max_spurious_trips_per_year", v.NUMBER, "Most spurious trips a year."),
    Key("disproportion", v.NUMBER, "Safety may cost this many times the expected loss it saves."),
)
_CHOICE = _section(
    *_EQUIPMENT,
    _POLICY,
    _duration("test_interval", "Its own time between proof tests, in place of the design's."),
    Key("start_week", v.COUNT, "The week of its first proof test, from 1."),
)
_DESIGN = _section(
    _duration("test_interval", "The time between proof tests."),
    _duration("overhaul_interval", "The time between overhauls."),
    Key(
        "subsystems",
        Named(_CHOICE, limits.MAX_SUBSYSTEMS, v.NAME),
        "A choice for each, or for those that differ from today's installed plan.",
    ),
)

CASE = _section(
    _needed(
        "format",
        Value(quantities.count, {"const": limits.CASE_FORMAT}),
        f"The version of the case format: {limits.CASE_FORMAT}.",
    ),
    Key("name", v.NAME, "The title of reports.", may_be_blank=True),
    Key("currency", v.NAME, "The label of all money, such as EUR.", may_be_blank=True),
    Key("fault_tolerance", v.FAULT_TOLERANCE, "The table that caps SIL by fault tolerance."),
    Key("confidence", v.SHARE, "The quantile of λDU used where there is history; 70% or more."),
    Key("min_confidence", v.SHARE, "The least probability with which each target must be met."),
    _needed("lifecycle", _LIFECYCLE, "The life of the plant, as {duration: 15 years}."),
    Key("plant", _PLANT, "How the plant stops and what that costs."),
    Key(
        "functions",
        InPlaceOrTable(Named(_FUNCTION, limits.MAX_FUNCTIONS, v.NAME)),
        "Safety functions by name, or a CSV or xlsx file of them.",
    ),
    Key(
        "separations",
        Named(_SEPARATION, limits.MAX_SEPARATIONS, v.NAME),
        "Ways to keep redundant channels apart, by name.",
        may_be_blank=True,
    ),
    Key(
        "devices",
        InPlaceOrTable(Named(DEVICE, limits.MAX_DEVICES, v.NAME)),
        "Devices by name, or a CSV or xlsx catalogue.",
    ),
    Key(
        "subsystems",
        InPlaceOrTable(Named(SUBSYSTEM, limits.MAX_SUBSYSTEMS, v.NAME), takes_defaults=True),
        "Voting groups by name, or a CSV or xlsx file of them.",
    ),
    # These three have done their work, and are gone, before the rest is read.
    Key("history", HistorySource(), "A CSV or xlsx file of service times and failures."),
    Key(
        "defaults",
        InPlaceOrTable(Named(_SUBSYSTEM_KEYS, limits.MAX_SUBSYSTEMS, v.NAME)),
        "Subsystems' keys by role or type, for those that leave them out.",
    ),
    Key("columns", COLUMNS, "What headings mean, in any of the case's tables."),
    Key("maintenance", _MAINTENANCE, "The intervals that a search may choose."),
    Key("workforce", _WORKFORCE, "The people who test and repair."),
    Key("limits", _LIMITS, "Caps on the designs that a search returns.", may_be_blank=True),
    Key(
        "designs",
        Named(_DESIGN, limits.MAX_DESIGNS, v.NAME),
        "Designs to evaluate, by name.",
        may_be_blank=True,
    ),
    Key(
        "specification",
        SPECIFICATION,
        "The heading of the requirements specification, and what it asks of every function.",
        may_be_blank=True,
    ),
)


def case_schema() -> Json:
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": f"sisopt case, format {limits.CASE_FORMAT}",
        **CASE.schema(),
        "patternProperties": {IGNORED_KEYS: {}},
    }
