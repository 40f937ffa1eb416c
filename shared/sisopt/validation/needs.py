"""What a case must give for each use of it, beyond being consistent."""

import enum
from collections.abc import Sequence

from sisopt.v1 import case_pb2
from sisopt.validation import limits
from sisopt.validation.assemblies import Catalogue
from sisopt.validation.fields import check_enum, require_fields
from sisopt.validation.parts import (
    DEVICE_COSTS,
    PLANT_COSTS,
    PLANT_TIMES,
    check_workforce,
    outlasts_certificate,
)
from sisopt.validation.violations import Checks
from sisopt.wire.cases import given
from sisopt.wire.enums import METHODS, POLICIES
from sisopt.wire.functions import mode_of
from sisopt.wire.installed import completed_choices, installed_design

_FOR_SEARCH = "for a search"


class Purpose(enum.Enum):
    VALIDATE = enum.auto()
    """Only that the case is consistent."""
    EVALUATE = enum.auto()
    SEARCH = enum.auto()
    ROSTER = enum.auto()


def check_needs(
    checks: Checks, case: case_pb2.Case, purpose: Purpose, method: case_pb2.Method.ValueType
) -> None:
    check_enum(checks, "method", method, METHODS, optional=True)
    is_only_workforce = case.HasField("workforce") and not case.subsystems and not case.designs
    if purpose in (Purpose.EVALUATE, Purpose.SEARCH) or not is_only_workforce:
        checks.require(bool(case.functions), "functions", "needs at least one safety function")
        checks.require(bool(case.subsystems), "subsystems", "needs at least one subsystem")
    if purpose in (Purpose.VALIDATE, Purpose.SEARCH):
        _check_search_size(checks, case)
    if purpose is Purpose.EVALUATE:
        checks.require(
            bool(case.designs or installed_design(case)),
            "designs",
            "needs at least one design to evaluate",
        )
    elif purpose is Purpose.SEARCH:
        _check_search(checks, case)
    elif purpose is Purpose.ROSTER:
        _check_roster(checks, case)
    if method == case_pb2.METHOD_PUBLISHED:
        _check_published(checks, case, purpose)


def _check_roster(checks: Checks, case: case_pb2.Case) -> None:
    require_fields(checks, case, "workforce", reason="for a roster")
    if case.workforce.HasField("hourly_cost"):
        check_workforce(checks.at("workforce"), case.workforce)
    _check_discounting(checks, case, "for a roster")


def _check_discounting(checks: Checks, case: case_pb2.Case, reason: str) -> None:
    if case.HasField("lifecycle"):
        require_fields(checks.at("lifecycle"), case.lifecycle, "discount_rate", reason=reason)


def _check_labour(checks: Checks, case: case_pb2.Case) -> None:
    if not _books_crews_by_the_week(case):
        return
    cause = (
        "crews booked by the week need one test interval for all subsystems; to choose one for "
        "each, size the crews with workforce.crew_hours, price the work with "
        "workforce.hourly_cost, or leave the workforce out"
    )
    checks.at("maintenance").require(not case.maintenance.per_subsystem, "per_subsystem", cause)
    for index, subsystem in enumerate(case.subsystems):
        at_subsystem = checks.at("subsystems", index)
        at_subsystem.require(not subsystem.test_intervals_hours, "test_intervals_hours", cause)


def _check_search_size(checks: Checks, case: case_pb2.Case) -> None:
    own = [each for each in case.subsystems if _chooses_own_interval(case, each)]
    own_intervals = len({hours for each in own for hours in _offered_intervals(case, each)})
    shared = len(case.maintenance.test_intervals_hours) if len(own) < len(case.subsystems) else 1
    checks.require(
        own_intervals <= limits.MAX_OWN_INTERVALS
        and shared * (own_intervals + 2) <= limits.MAX_STOP_PATTERNS,
        "maintenance",
        f"the subsystems choose from {own_intervals} intervals of their own; at most "
        f"{min(limits.MAX_OWN_INTERVALS, max(0, limits.MAX_STOP_PATTERNS // max(1, shared) - 2))} "
        "here, so offer fewer",
    )
    options = sum(
        len(_offered_intervals(case, subsystem))
        * len(_offered_devices(subsystem))
        * len(_offered_architectures(subsystem))
        * max(1, len(_offered_separations(case, subsystem)))
        * len(subsystem.policies or POLICIES)
        for subsystem in case.subsystems
    )
    checks.require(
        options <= limits.MAX_SEARCH_OPTIONS,
        "subsystems",
        f"have {options:,} options over all test intervals; at most "
        f"{limits.MAX_SEARCH_OPTIONS:,}, so offer fewer devices, architectures or intervals",
    )


def _check_search(checks: Checks, case: case_pb2.Case) -> None:
    _check_discounting(checks, case, _FOR_SEARCH)
    _check_labour(checks, case)
    if require_fields(checks, case, "plant", reason=_FOR_SEARCH):
        needed = (*PLANT_TIMES, *PLANT_COSTS)
        require_fields(checks.at("plant"), case.plant, *needed, reason=_FOR_SEARCH)
    shares_intervals = not all(each.test_intervals_hours for each in case.subsystems)
    if (shares_intervals or not case.subsystems) and require_fields(
        checks, case, "maintenance", reason=_FOR_SEARCH
    ):
        checks.at("maintenance").require(
            bool(case.maintenance.test_intervals_hours),
            "test_intervals_hours",
            f"is required {_FOR_SEARCH}",
        )
    for index, function in enumerate(case.functions):
        at_function = checks.at("functions", index)
        require_fields(at_function, function, "hazard_cost", "target_sil", reason=_FOR_SEARCH)
    offered = {name for subsystem in case.subsystems for name in _offered_devices(subsystem)}
    catalogue = Catalogue(case.devices)
    for name in (each.name for each in case.devices if each.name in offered):
        for figure in ("spurious_rate_per_hour", *DEVICE_COSTS):
            for part in catalogue.plain_parts(name, stopping_at=figure):
                at_part = checks.at("devices", catalogue.index_of[part.name])
                require_fields(at_part, part, figure, reason=_FOR_SEARCH)
    for index, subsystem in enumerate(case.subsystems):
        _check_subsystem_for_search(checks.at("subsystems", index), case, subsystem)


def _check_subsystem_for_search(
    checks: Checks, case: case_pb2.Case, subsystem: case_pb2.Subsystem
) -> None:
    if subsystem.HasField("certified"):
        certificate, intervals = subsystem.certified, _offered_intervals(case, subsystem)
        at_certificate = checks.at("certified")
        require_fields(at_certificate, certificate, "spurious_rate_per_hour", reason=_FOR_SEARCH)
        if cause := outlasts_certificate(certificate, min(intervals, default=0)):
            checks.fail("", f"{cause}, so offer it a shorter test_interval")
        return
    if case.HasField("workforce"):
        require_fields(checks, subsystem, "repair_effort_hours", reason=_FOR_SEARCH)
    in_hours = case.HasField("workforce") and not _books_crews_by_the_week(case)
    if in_hours and not subsystem.HasField("test_time_hours"):
        require_fields(checks, subsystem, "test_effort_hours", reason="to price a search's tests")
    channels = [architecture.channels for architecture in _offered_architectures(subsystem)]
    needed = "needs at least one entry for a search, unless the subsystem is installed"
    checks.require(bool(_offered_devices(subsystem)), "devices", needed)
    checks.require(bool(channels), "architectures", needed)
    if max(channels, default=1) > 1 and not subsystem.HasField("installed"):
        checks.require(
            bool(case.separations),
            "architectures",
            "several channels need a β; add separations to the case",
        )
    policies = [POLICIES[each] for each in subsystem.policies or POLICIES if each in POLICIES]
    if all(policy.stops_plant for policy in policies):
        return
    reason = f"{_FOR_SEARCH}, unless the only policy allowed is parallel"
    intervals = _offered_intervals(case, subsystem)
    if require_fields(checks, subsystem, "test_time_hours", reason=reason) and intervals:
        fewest, longest = min(channels, default=1), max(intervals)
        checks.require(
            any(policy.fits(fewest, subsystem.test_time_hours, longest) for policy in policies),
            "test_time_hours",
            "the tests fit in no test interval; allow the parallel policy or a longer interval",
        )


def _not_published(at: Checks, name: str, feature: str) -> None:
    at.fail(name, f"the published method cannot model {feature}; use the standard method")


def _check_published_intervals(
    checks: Checks, case: case_pb2.Case, purpose: Purpose
) -> list[case_pb2.SubsystemChoice]:
    """Return the choices of all designs."""
    if case.workforce.HasField("crew_hours"):
        _not_published(checks.at("workforce"), "crew_hours", "crews sized by hours of work")
    elif purpose is Purpose.SEARCH and not _books_crews_by_the_week(case):
        _not_published(checks, "workforce", "a search without rostered crews")
    if case.maintenance.HasField("overhaul_interval_hours"):
        _not_published(checks.at("maintenance"), "overhaul_interval_hours", "a fixed turnaround")
    subsystems = {each.name: each for each in case.subsystems}
    designs = [(checks.at("designs", index), each) for index, each in enumerate(case.designs)]
    if today := installed_design(case):
        designs.append((checks.at("subsystems"), today))
    chosen = []
    for at_design, design in designs:
        choices = completed_choices(subsystems, design)
        if len({each.test_interval_hours for each in choices}) > 1:
            _not_published(at_design, "", "an interval for each subsystem")
        chosen += choices
    return chosen


def _check_published(checks: Checks, case: case_pb2.Case, purpose: Purpose) -> None:
    chosen = _check_published_intervals(checks, case, purpose)
    devices = {choice.device for choice in chosen}
    separations = {choice.separation for choice in chosen}
    if len(case.functions) > 1:
        _not_published(checks, "functions", "several functions")
    for index, subsystem in enumerate(case.subsystems):
        if purpose is not Purpose.EVALUATE:
            devices.update(_offered_devices(subsystem))
            separations.update(_offered_separations(case, subsystem))
        if subsystem.HasField("partial_test"):
            _not_published(checks.at("subsystems", index), "partial_test", "partial tests")
    for name in ("functions", "subsystems"):
        for index, entry in enumerate(getattr(case, name)):
            if given(entry, "production_loss", 1) != 1:
                _not_published(
                    checks.at(name, index), "production_loss", "a partial loss of production"
                )
    catalogue = Catalogue(case.devices)
    devices = {part.name for name in devices for part in catalogue.plain_parts(name)}
    _check_published_parts(checks, case, devices, separations)
    _check_published_loops(checks, case, chosen, purpose)


def _check_published_loops(
    checks: Checks, case: case_pb2.Case, chosen: list[case_pb2.SubsystemChoice], purpose: Purpose
) -> None:
    for index, function in enumerate(case.functions):
        if function.blocks:
            _not_published(checks.at("functions", index), "blocks", "votes between subsystems")
        if mode_of(function).uses_pfh:
            _not_published(checks.at("functions", index), "", f"{mode_of(function)} mode")
    switching = {choice.name for choice in chosen if choice.architecture.diagnostic}
    for index, subsystem in enumerate(case.subsystems):
        at_subsystem = checks.at("subsystems", index)
        offered = [] if purpose is Purpose.EVALUATE else _offered_architectures(subsystem)
        if subsystem.name in switching or any(each.diagnostic for each in offered):
            _not_published(at_subsystem, "", "1oo2D")
        if subsystem.HasField("certified"):
            _not_published(at_subsystem, "certified", "a subsystem known only by its certificate")
        if subsystem.on_detected_fault == case_pb2.DETECTED_FAULT_ACTION_TRIP:
            _not_published(at_subsystem, "on_detected_fault", "a trip on a detected fault")


def _check_published_parts(
    checks: Checks, case: case_pb2.Case, devices: set[str], separations: set[str]
) -> None:
    for index, device in enumerate(case.devices):
        is_imperfect = device.HasField("proof_test_coverage") and device.proof_test_coverage < 1
        if device.name in devices and is_imperfect:
            _not_published(
                checks.at("devices", index), "proof_test_coverage", "imperfect proof tests"
            )
    for index, separation in enumerate(case.separations):
        if separation.name not in separations:
            continue
        if separation.HasField("beta_d") and separation.beta_d != separation.beta:
            _not_published(checks.at("separations", index), "beta_d", "a β_D other than β")
        if separation.pds_beta_factors or any(e.factor != 1 for e in separation.beta_factors):
            _not_published(
                checks.at("separations", index), "beta_factors", "a β for each architecture"
            )


def _books_crews_by_the_week(case: case_pb2.Case) -> bool:
    in_hours = case.workforce.HasField("hourly_cost") or case.workforce.HasField("crew_hours")
    return case.HasField("workforce") and not in_hours


def _chooses_own_interval(case: case_pb2.Case, subsystem: case_pb2.Subsystem) -> bool:
    return case.maintenance.per_subsystem or bool(subsystem.test_intervals_hours)


def _offered_intervals(case: case_pb2.Case, subsystem: case_pb2.Subsystem) -> Sequence[float]:
    return subsystem.test_intervals_hours or case.maintenance.test_intervals_hours


def _offered_devices(subsystem: case_pb2.Subsystem) -> list[str]:
    installed = subsystem.HasField("installed")
    return [subsystem.installed.device] if installed else list(subsystem.devices)


def _offered_architectures(subsystem: case_pb2.Subsystem) -> list[case_pb2.Architecture]:
    installed = subsystem.HasField("installed")
    return [subsystem.installed.architecture] if installed else list(subsystem.architectures)


def _offered_separations(case: case_pb2.Case, subsystem: case_pb2.Subsystem) -> list[str]:
    if subsystem.HasField("installed"):
        return [subsystem.installed.separation]
    return list(subsystem.separations) or [separation.name for separation in case.separations]
