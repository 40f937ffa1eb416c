"""What a search refuses before it starts."""

import copy

from sisopt.case import choices, limits
from sisopt.case.fields import check_enum
from sisopt.case.names import METHOD_NAMES, POLICY_NAMES
from sisopt.v1 import case_pb2, results_pb2
from sisopt.violations import Checks

DEFAULT_POPULATION = 300
MIN_POPULATION = 8
MAX_POPULATION = 2000
MAX_OPTIONS_PER_INTERVAL = 200_000
MAX_TIMINGS = 100_000
"""Pairs of a test interval and an overhaul interval."""

_SEARCH_NAMES = {
    results_pb2.SEARCH_KIND_AUTO: "auto",
    results_pb2.SEARCH_KIND_EXACT: "exact",
    results_pb2.SEARCH_KIND_NSGA2: "nsga2",
}


def check_options(checks: Checks, case: case_pb2.Case, options: results_pb2.SearchOptions) -> None:
    """Check a request whose case is valid for a search. Paths start `options.` or `case.`."""
    at_options = checks.at("options")
    check_enum(at_options, "search", options.search, _SEARCH_NAMES, optional=True)
    check_enum(at_options, "method", options.method, METHOD_NAMES, optional=True)
    at_options.require(
        options.search != results_pb2.SEARCH_KIND_EXACT
        or options.method != case_pb2.METHOD_PUBLISHED,
        "search",
        "the exact search needs the standard method, since the published method's indicator is "
        "not a sum over subsystems; use nsga2 or auto",
    )
    if options.HasField("population"):
        at_options.number("population", options.population, MIN_POPULATION, MAX_POPULATION)
    if options.HasField("time_limit_seconds"):
        at_options.positive("time_limit_seconds", options.time_limit_seconds)
    _check_size(checks.at("case"), case)


def usable_test_intervals(case: case_pb2.Case) -> list[float]:
    """The test intervals that have an overhaul interval and fit every subsystem, shortest first."""
    return [
        hours
        for hours in sorted(case.maintenance.test_intervals_hours)
        if choices.overhaul_intervals(case, hours)
        and all(_can_be_tested(subsystem, hours) for subsystem in case.subsystems)
    ]


def _can_be_tested(subsystem: case_pb2.Subsystem, test_interval_hours: float) -> bool:
    installed = subsystem.HasField("installed")
    architectures = [subsystem.installed.architecture] if installed else subsystem.architectures
    return any(
        choices.policy_fits(subsystem, architecture.channels, policy, test_interval_hours)
        for policy in subsystem.policies or POLICY_NAMES
        for architecture in architectures
    )


def _check_size(checks: Checks, case: case_pb2.Case) -> None:
    intervals = usable_test_intervals(case)
    if not checks.require(
        bool(intervals),
        "maintenance",
        "no test interval both fits every subsystem's tests and lies within the longest overhaul "
        "interval; allow parallel tests or a longer overhaul interval",
    ):
        return
    mend = "offer fewer test intervals, or set a shorter max_overhaul_interval"
    timings = sum(len(choices.overhaul_intervals(case, hours)) for hours in intervals)
    checks.require(
        timings <= MAX_TIMINGS,
        "maintenance",
        f"allows {timings:,} pairs of test and overhaul interval; at most {MAX_TIMINGS:,}, "
        f"so {mend}",
    )
    options = sum(_option_count(case, each, intervals[-1]) for each in case.subsystems)
    checks.require(
        options <= MAX_OPTIONS_PER_INTERVAL,
        "subsystems",
        f"have {options:,} options at one test interval; at most {MAX_OPTIONS_PER_INTERVAL:,}, so "
        "offer fewer devices or architectures",
    )
    checks.require(
        options * timings <= limits.MAX_SEARCH_OPTIONS
        or not any(subsystem.renewed_at_overhaul for subsystem in case.subsystems),
        "maintenance",
        f"with renewal at each overhaul, the subsystems have {options * timings:,} options over "
        f"all intervals; at most {limits.MAX_SEARCH_OPTIONS:,}, so {mend}",
    )


def _option_count(case: case_pb2.Case, subsystem: case_pb2.Subsystem, hours: float) -> int:
    """Every device has the same choices, so only one device's are listed."""
    with_one_device = copy.deepcopy(subsystem)
    del with_one_device.devices[1:]
    devices = 1 if subsystem.HasField("installed") else len(subsystem.devices)
    return devices * len(choices.subsystem_choices(case, with_one_device, hours))
