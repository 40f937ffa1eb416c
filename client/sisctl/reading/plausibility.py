"""Figures that are valid but more likely a slip of unit than the truth."""

from sisopt.case.choices import partial_test_count
from sisopt.case.fields import quoted
from sisopt.units import HOURS_PER_MONTH, HOURS_PER_YEAR
from sisopt.v1 import case_pb2
from sisopt.violations import Checks, Violation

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


def implausible_figures(case: case_pb2.Case) -> list[Violation]:
    """Return doubts about a valid case, by path in the case."""
    doubts = Checks()
    _doubt_lifecycle(doubts.at("lifecycle"), case)
    in_the_field = _field_devices(case)
    for index, device in enumerate(case.devices):
        _doubt_device(doubts.at("devices", index), device)
        if device.name in in_the_field:
            _doubt_field_device(doubts.at("devices", index), device)
    redundant = _separations_with_redundancy(case)
    for index, separation in enumerate(case.separations):
        if separation.name in redundant:
            _doubt_separation(doubts.at("separations", index), separation)
    for index, function in enumerate(case.functions):
        _doubt_function(doubts.at("functions", index), function)
    for index, subsystem in enumerate(case.subsystems):
        _doubt_subsystem(doubts.at("subsystems", index), subsystem)
    for index, design in enumerate(case.designs):
        _doubt_design(doubts.at("designs", index), design, case)
    return doubts.violations


def _doubt_lifecycle(doubts: Checks, case: case_pb2.Case) -> None:
    doubts.require(
        case.lifecycle.duration_hours >= HOURS_PER_YEAR,
        "duration_hours",
        "is under a year, which also shortens the default mission time; check the unit",
    )
    doubts.require(
        case.lifecycle.discount_rate <= _HIGHEST_USUAL_DISCOUNT_RATE,
        "discount_rate",
        f"{case.lifecycle.discount_rate:.0%} a year is unusually high; {_PERCENT_HINT}",
    )


def _doubt_device(doubts: Checks, device: case_pb2.Device) -> None:
    du, dd = device.du_rate_per_hour, device.dd_rate_per_hour
    for name, rate in (
        ("du_rate_per_hour" if du >= dd else "dd_rate_per_hour", du + dd),
        ("spurious_rate_per_hour", device.spurious_rate_per_hour),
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
        ("spurious_rate_per_hour", device.spurious_rate_per_hour),
    ):
        if 0 < rate < _LOWEST_USUAL_RATE_PER_HOUR:
            doubts.fail(name, f"gives {rate:.3g} /h, below any real device; check the unit")
    if 0 < dd < _LOWEST_USUAL_COVERAGE * (du + dd):
        doubts.fail("dd_rate_per_hour", f"diagnostic coverage is under 1%; {_PERCENT_HINT}")
    if device.HasField("proof_test_coverage"):
        _doubt_coverage(doubts, "proof_test_coverage", device.proof_test_coverage)


def _field_devices(case: case_pb2.Case) -> set[str]:
    field = {each.name: each for each in case.subsystems if each.role != case_pb2.ROLE_LOGIC_SOLVER}
    choices = (choice for design in case.designs for choice in design.subsystems)
    return {
        *(choice.device for choice in choices if choice.name in field),
        *(name for each in field.values() for name in (*each.devices, each.installed.device)),
    }


def _doubt_field_device(doubts: Checks, device: case_pb2.Device) -> None:
    if _LOWEST_USUAL_RATE_PER_HOUR <= device.du_rate_per_hour < _LOWEST_USUAL_FIELD_RATE_PER_HOUR:
        doubts.fail(
            "du_rate_per_hour",
            f"λDU is {device.du_rate_per_hour * 1e9:.3g} FIT, which few sensors or final elements "
            "reach; check the unit",
        )


def _doubt_coverage(doubts: Checks, name: str, coverage: float) -> None:
    if coverage <= _LOWEST_USUAL_COVERAGE:
        doubts.fail(name, f"such a test reveals next to nothing; {_PERCENT_HINT}")


def _separations_with_redundancy(case: case_pb2.Case) -> set[str]:
    built: list[case_pb2.Installed | case_pb2.SubsystemChoice] = [
        *(subsystem.installed for subsystem in case.subsystems),
        *(choice for design in case.designs for choice in design.subsystems),
    ]
    names = {each.separation for each in built if _is_redundant(each.architecture)}
    for subsystem in case.subsystems:
        if any(map(_is_redundant, subsystem.architectures)):
            names.update(subsystem.separations or (each.name for each in case.separations))
    return names


def _is_redundant(architecture: case_pb2.Architecture) -> bool:
    return architecture.channels > architecture.required


def _doubt_separation(doubts: Checks, separation: case_pb2.Separation) -> None:
    lowest, highest = _USUAL_BETA
    given = {"beta": separation.beta}
    if separation.HasField("beta_d"):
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


def _doubt_function(doubts: Checks, function: case_pb2.SafetyFunction) -> None:
    demands_per_year = function.demand_rate_per_hour * HOURS_PER_YEAR
    doubts.require(
        demands_per_year >= _FEWEST_USUAL_DEMANDS_PER_YEAR * 0.999,
        "demand_rate_per_hour",
        f"is one demand in {1 / demands_per_year:,.0f} years; check the unit",
    )
    if function.HasField("target_sil"):
        edge = 10.0**-function.target_sil
        doubts.require(
            function.max_pfd <= edge,
            "max_pfd",
            f"has no effect, since SIL {function.target_sil} already needs less than {edge:g}",
        )


def _doubt_subsystem(doubts: Checks, subsystem: case_pb2.Subsystem) -> None:
    for name in ("repair_time_hours", "test_time_hours"):
        hours = getattr(subsystem, name)
        doubts.require(hours <= HOURS_PER_MONTH, name, "is over a month; check the unit")
    if subsystem.HasField("partial_test"):
        _doubt_coverage(doubts, "partial_test.coverage", subsystem.partial_test.coverage)


def _doubt_design(doubts: Checks, design: case_pb2.Design, case: case_pb2.Case) -> None:
    doubts.require(
        design.test_interval_hours <= case.lifecycle.duration_hours,
        "test_interval_hours",
        "is longer than the lifecycle, so no proof test would take place",
    )
    interval = design.test_interval_hours
    for subsystem in case.subsystems:
        name, partial = quoted(subsystem.name), subsystem.partial_test
        if subsystem.HasField("partial_test") and not partial_test_count(partial, interval):
            doubts.fail(
                "test_interval_hours",
                f"is no longer than the partial-test interval of {name}, so no partial test counts",
            )
        if 0 < subsystem.mission_time_hours < interval:
            doubts.fail(
                "test_interval_hours",
                f"is longer than the mission_time of {name}, so its devices count as renewed at "
                "every proof test, whatever the test's coverage; check the unit",
            )
