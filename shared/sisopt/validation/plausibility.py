"""Figures and structures that are valid, but more likely a slip than the truth."""

import itertools

from sisopt.model.case import Case
from sisopt.model.design import Choice, Design
from sisopt.model.equipment import Device, Role, Separation
from sisopt.model.plant import SafetyFunction, Subsystem
from sisopt.model.schedule import are_nested
from sisopt.model.sil import DemandMode, band_limit, band_sil, strictly_below
from sisopt.model.structure import block_text, leaves, votes
from sisopt.model.units import HOURS_PER_MONTH, HOURS_PER_YEAR
from sisopt.v1 import case_pb2
from sisopt.validation.fields import quoted
from sisopt.validation.violations import Checks, Violation
from sisopt.wire.cases import read_case
from sisopt.wording import counted, duration_text

_HIGHEST_USUAL_RATE_PER_HOUR = 1e-3
_LOWEST_USUAL_RATE_PER_HOUR = 1e-11
# A valve's rate that is read per year for per hour, or as FIT for fpmh, falls below this.
_LOWEST_USUAL_FIELD_RATE_PER_HOUR = 5e-9
_LOWEST_USUAL_BETA_FACTOR = 0.15
_USUAL_BETA = (0.001, 0.25)
_LOWEST_USUAL_COVERAGE = 0.01
_FEWEST_USUAL_DEMANDS_PER_YEAR = 1e-4
_HIGHEST_USUAL_DISCOUNT_RATE = 0.25
_PERCENT_HINT = "a bare 0.5 is 50%, and 0.5% is 0.005"


def implausible_figures(message: case_pb2.Case) -> list[Violation]:
    """Return doubts about a valid case, by path in the case."""
    case, doubts = read_case(message), Checks()
    _doubt_lifecycle(doubts.at("lifecycle"), case)
    in_the_field = _field_devices(case)
    for index, device in enumerate(case.devices):
        if not device.parts:
            _doubt_device(doubts.at("devices", index), device)
        if device.name in in_the_field:
            _doubt_field_device(doubts.at("devices", index), device)
    redundant = _separations_with_redundancy(case)
    for index, separation in enumerate(case.separations):
        if separation.name in redundant:
            has_beta_d = message.separations[index].HasField("beta_d")
            _doubt_separation(doubts.at("separations", index), separation, has_beta_d)
    for index, function in enumerate(case.functions):
        _doubt_function(doubts.at("functions", index), function)
    for index, subsystem in enumerate(case.subsystems):
        _doubt_subsystem(doubts.at("subsystems", index), subsystem)
        _doubt_tags(doubts.at("subsystems", index), case, subsystem)
    _doubt_roles(doubts, case)
    _doubt_plan(doubts, case)
    doubts.at("maintenance").require(
        (case.maintenance.overhaul_interval_hours or 0) <= case.lifecycle.duration_hours,
        "overhaul_interval_hours",
        "is longer than the lifecycle, so no overhaul would take place; check the unit",
    )
    _doubt_workforce(doubts.at("workforce"), message.workforce)
    # The installed design, if there is one, comes before those that the message lists.
    for index, design in enumerate(case.designs, len(message.designs) - len(case.designs)):
        _doubt_design(doubts, case, design, message.designs[index] if index >= 0 else None, index)
    return list(dict.fromkeys(doubts.violations))


def _doubt_lifecycle(doubts: Checks, case: Case) -> None:
    discount_rate = case.lifecycle.discount_rate or 0.0
    doubts.require(
        case.lifecycle.duration_hours >= HOURS_PER_YEAR,
        "duration_hours",
        "is under a year, which also shortens the default mission time; check the unit",
    )
    doubts.require(
        discount_rate <= _HIGHEST_USUAL_DISCOUNT_RATE,
        "discount_rate",
        f"{discount_rate:.0%} a year is unusually high; {_PERCENT_HINT}",
    )


def _doubt_device(doubts: Checks, device: Device) -> None:
    du, dd = device.du_rate_per_hour, device.dd_rate_per_hour
    for name, rate in (
        ("du_rate_per_hour" if du >= dd else "dd_rate_per_hour", du + dd),
        ("spurious_rate_per_hour", device.spurious_rate_per_hour or 0.0),
    ):
        doubts.require(
            rate <= _HIGHEST_USUAL_RATE_PER_HOUR,
            name,
            f"means {rate * HOURS_PER_YEAR:,.0f} failures a year; check the unit",
        )
    if du == 0:
        doubts.fail(
            "du_rate_per_hour", "λDU is 0, so no failure stays hidden; real devices have some"
        )
    for name, rate in (
        ("du_rate_per_hour", du),
        ("spurious_rate_per_hour", device.spurious_rate_per_hour or 0.0),
    ):
        if 0 < rate < _LOWEST_USUAL_RATE_PER_HOUR:
            doubts.fail(name, f"gives {rate:.3g} /h, below any real device; check the unit")
    if 0 < dd < _LOWEST_USUAL_COVERAGE * (du + dd):
        doubts.fail("dd_rate_per_hour", f"diagnostic coverage is under 1%; {_PERCENT_HINT}")
    _doubt_coverage(doubts, "proof_test_coverage", device.proof_test_coverage)
    doubts.require(
        device.history is not None or device.prior_strength == 1,
        "prior_strength",
        "has no effect without a history; for an uncertain rate, give an error_factor",
    )


def _choices(case: Case) -> list[Choice]:
    return [choice for design in case.designs for choice in design.choices]


def _field_devices(case: Case) -> set[str]:
    used = [(each.subsystem, each.device) for each in _choices(case)]
    used += [(each, device) for each in case.subsystems for device in each.devices]
    in_field = (d for s, d in used if s.role is not Role.LOGIC_SOLVER and not s.certified)
    return {device.name for device in in_field}


def _doubt_field_device(doubts: Checks, device: Device) -> None:
    if _LOWEST_USUAL_RATE_PER_HOUR <= device.du_rate_per_hour < _LOWEST_USUAL_FIELD_RATE_PER_HOUR:
        doubts.fail(
            "du_rate_per_hour",
            f"λDU is {device.du_rate_per_hour * 1e9:.3g} FIT, which few sensors or final elements "
            "reach; check the unit",
        )


def _doubt_coverage(doubts: Checks, name: str, coverage: float) -> None:
    if coverage <= _LOWEST_USUAL_COVERAGE:
        doubts.fail(name, f"such a test reveals next to nothing; {_PERCENT_HINT}")


def _separations_with_redundancy(case: Case) -> set[str]:
    names = {each.separation_name for each in _choices(case) if each.architecture.fault_tolerance}
    for subsystem in case.subsystems:
        if any(architecture.fault_tolerance for architecture in subsystem.architectures):
            names.update(each.name for each in subsystem.separations)
    between = (vote for function in case.functions for vote in votes(function.structure))
    names.update(
        v.separation.name for v in between if v.separation and v.architecture.fault_tolerance
    )
    return names


def _doubt_separation(doubts: Checks, separation: Separation, has_beta_d: bool) -> None:
    lowest, highest = _USUAL_BETA
    given = {"beta": separation.beta}
    if has_beta_d:
        given["beta_d"] = separation.beta_d
    for name, beta in given.items():
        if beta < lowest:
            doubts.fail(
                name,
                f"β = {beta * 100:g}% with redundancy leaves out common cause, which usually "
                "dominates PFDavg; IEC 61508-6 gives 0.5% to 10%",
            )
        elif beta > highest:
            doubts.fail(name, f"β = {beta:.0%} is unusually high; {_PERCENT_HINT}")
    for index, each in enumerate(separation.beta_factors):
        doubts.at("beta_factors", index).require(
            each.factor >= _LOWEST_USUAL_BETA_FACTOR,
            "factor",
            f"multiplies β, taking it to {separation.beta * each.factor * 100:g}%; "
            "give the factor, not the architecture's own β",
        )


def _doubt_function(doubts: Checks, function: SafetyFunction) -> None:
    demands_per_year = function.demand_rate_per_hour * HOURS_PER_YEAR
    if 0 < demands_per_year < _FEWEST_USUAL_DEMANDS_PER_YEAR * 0.999:
        cause = f"is one demand in {1 / demands_per_year:,.0f} years; check the unit"
        doubts.fail("demand_rate_per_hour", cause)
    if function.target_sil and function.own_limit:
        edge = band_limit(function.target_sil, function.mode)
        doubts.require(
            strictly_below(function.own_limit) <= edge,
            function.mode.limit_key,
            f"has no effect, since SIL {function.target_sil} already needs less than {edge:g}",
        )
        # A limit on the edge of two bands, such as RRF 100, is listed under either SIL.
        implied = band_sil(function.own_limit, function.mode)
        doubts.require(
            implied <= function.target_sil,
            function.mode.limit_key,
            f"lies in the band of SIL {implied}, but the target is SIL {function.target_sil}; the "
            "limit holds, but fault tolerance and capability are judged for SIL "
            f"{function.target_sil} only, so check both",
        )


def _doubt_roles(doubts: Checks, case: Case) -> None:
    """A subsystem that is left out, or put into a vote by mistake, lowers its function's PFD."""
    role_of = {each.name: each.role for each in case.subsystems}
    for role in Role:
        names, noun = {name for name in role_of if role_of[name] is role}, role.replace("-", " ")
        lacking = [i for i, each in enumerate(case.functions) if names.isdisjoint(each.subsystems)]
        if 0 < len(lacking) < len(case.functions) / 2:
            others = f" (nor have {counted(len(lacking) - 1, 'other')})" * (len(lacking) > 1)
            cause = f"has no {noun}{others}, unlike most functions; check that none is left out"
            doubts.at("functions", lacking[0]).fail("", cause)
        for index, function in enumerate(case.functions):
            # A hard-wired leg does without a logic solver.
            for vote in votes(function.structure) if role is not Role.LOGIC_SOLVER else ():
                doubts.at("functions", index).require(
                    len({names.isdisjoint(leaves(each)) for each in vote.members}) == 1,
                    "",
                    f"only some members of {block_text(vote)} have a {noun}; what they all need "
                    "belongs in series with the vote",
                )


def _doubt_tags(doubts: Checks, case: Case, subsystem: Subsystem) -> None:
    """Two valves that must both close, given as one 1oo1, would count as one."""
    tags = len(case.subsystem_sheets[subsystem.name].tags)
    built = subsystem.installed
    if built and subsystem.role is not Role.LOGIC_SOLVER:
        devices = built.architecture.channels * len(built.device.plain_parts)
        doubts.require(
            tags <= devices,
            "tags",
            f"names {tags} instruments, but only {counted(devices, 'device')} can fail in its "
            f"{built.architecture}; check its architecture, or make its device an assembly",
        )


def _doubt_subsystem(doubts: Checks, subsystem: Subsystem) -> None:
    for name in ("repair_time_hours", "test_time_hours", "test_effort_hours"):
        hours = getattr(subsystem, name) or 0.0
        is_repeat = name == "test_effort_hours" and hours == subsystem.test_time_hours
        doubts.require(
            hours <= HOURS_PER_MONTH or is_repeat, name, "is over a month; check the unit"
        )
    if subsystem.certified and subsystem.certified.pfd_avg >= band_limit(subsystem.certified.sil):
        doubts.fail("certified.pfd_avg", f"lies outside the band of its SIL; {_PERCENT_HINT}")
    if subsystem.certified and (pfh := subsystem.certified.pfh):
        is_in_band = pfh < band_limit(subsystem.certified.sil, DemandMode.HIGH_DEMAND)
        doubts.require(is_in_band, "certified.pfh", "lies outside the band of its SIL")
    if subsystem.partial_test:
        _doubt_coverage(doubts, "partial_test.coverage", subsystem.partial_test.coverage)


def _doubt_plan(doubts: Checks, case: Case) -> None:
    """Parts of today's plan that are missing, where others are given."""
    if not any(each.installed_interval_hours for each in case.subsystems):
        return
    unbounded = ", and max_stretch does not hold for it" if case.maintenance.max_stretch else ""
    for index, subsystem in enumerate(case.subsystems):
        at_installed, installed = (
            doubts.at("subsystems", index).at("installed"),
            subsystem.installed,
        )
        if installed and not installed.test_interval_hours:
            at_installed.fail(
                "", f"has no test_interval, so there is no design 'installed'{unbounded}"
            )
        elif installed and not installed.policy:
            at_installed.fail("", "has no policy, so there is no design 'installed'")


def _doubt_workforce(doubts: Checks, workforce: case_pb2.Workforce) -> None:
    if workforce.HasField("hourly_cost") and len(workforce.ListFields()) > 1:
        doubts.fail("hourly_cost", "means that there is no roster, so the other keys are not used")


def _doubt_design(
    doubts: Checks, case: Case, design: Design, written: case_pb2.Design | None, index: int
) -> None:
    """Each doubt about an interval is put where that interval is written."""
    at_design = doubts.at("designs", index)
    own = {
        each.name: at_design.at("subsystems", position)
        for position, each in enumerate(written.subsystems if written else ())
        if each.HasField("test_interval_hours")
    }
    for position, choice in enumerate(design.choices):
        if choice.subsystem.certified:
            continue
        if written is None:
            _doubt_interval(doubts.at("subsystems", position).at("installed"), case, choice)
        elif choice.name in own:
            _doubt_interval(own[choice.name], case, choice)
        elif written.test_interval_hours:
            _doubt_interval(at_design, case, choice)
            listed_for_it = choice.subsystem.test_intervals_hours
            if len(listed_for_it) == 1 and listed_for_it[0] != choice.test_interval_hours:
                at_design.fail(
                    "test_interval_hours",
                    f"also holds for {quoted(choice.name)}, whose own test_interval only bounds a "
                    "search; give it again under this design's subsystems",
                )
    stops = sorted({*design.parallel_intervals_hours, design.overhaul_interval_hours})
    if apart := next((p for p in itertools.combinations(stops, 2) if not are_nested(*p)), None):
        both = " and every ".join(map(duration_text, apart))
        (at_design if written else doubts.at("subsystems")).fail(
            "",
            f"the plant stops every {both}; "
            "neither is a multiple of the other, so most of these stops count separately",
        )


def _doubt_interval(doubts: Checks, case: Case, choice: Choice) -> None:
    key, name, subsystem = "test_interval_hours", quoted(choice.name), choice.subsystem
    life = case.lifecycle.duration_hours
    if choice.test_interval_hours > life:
        doubts.fail(key, "is longer than the lifecycle, so no proof test would take place")
    if subsystem.partial_test and not choice.partial_tests:
        doubts.fail(
            key, f"is no longer than the partial-test interval of {name}, so no partial test counts"
        )
    if life != subsystem.mission_time_hours < choice.test_interval_hours:
        doubts.fail(
            key,
            f"is longer than the mission_time of {name}, so its devices count as renewed at "
            "every proof test, whatever the test's coverage; check the unit",
        )
