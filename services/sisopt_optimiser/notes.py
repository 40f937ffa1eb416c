"""The sentences that go with a design's figures: assumptions, misses and omissions."""

from collections.abc import Iterator, Sequence

from google.protobuf.message import Message

from sisopt.case.parts import DEVICE_COSTS, PLANT_COSTS, PLANT_TIMES
from sisopt.sil import band_limit, pfd_limit
from sisopt.v1 import case_pb2, reliability_pb2, results_pb2, scheduling_pb2
from sisopt.wording import (
    OVER_LIMIT_WORDS,
    THIN_MARGIN,
    THIN_MARGIN_WORDS,
    limit_text,
    listed,
    pfd_text,
)

SCOPE = (
    "SIL covers PFDavg and hardware fault tolerance. Systematic capability and the quality of "
    "the failure data are not assessed."
)
INDICATOR = (
    "The published method's indicator (accident_probability) is not a PFDavg and backs no SIL "
    "claim. Downtime and cost follow that method; PFDavg and SIL follow IEC 61508."
)
OVERHAUL_FORCED = (
    "The published method overhauls at every parallel test, so the overhaul interval is the test "
    "interval."
)
_NAMES_IN_A_NOTE = 6
_LIMITED = {
    "max_lifecycle_cost": "lifecycle cost",
    "max_procurement_cost": "procurement cost",
    "max_downtime_hours": "downtime",
    "max_spurious_trips_per_year": "spurious trips",
}


def perfect_tests(devices: Sequence[case_pb2.Device]) -> Iterator[str]:
    names = [device.name for device in devices if not device.HasField("proof_test_coverage")]
    if names:
        yield (
            f"Proof-test coverage was left at 100% for {listed(names, _NAMES_IN_A_NOTE)}. "
            "Real tests seldom reach it, so PFDavg may be too low."
        )


def missed_targets(
    function: case_pb2.SafetyFunction, result: reliability_pb2.FunctionReliability
) -> Iterator[str]:
    limit = pfd_limit(function)
    if result.pfd_avg >= limit:
        by_band = result.band_sil < function.target_sil
        missed = f"SIL {function.target_sil}" if by_band else "its max_pfd"
        yield (
            f"{function.name} misses {missed}: its PFDavg of {pfd_text(result.pfd_avg, limit)} "
            f"is not below {limit_text(limit)}."
        )
    if result.fault_tolerance_sil < function.target_sil:
        yield (
            f"{function.name} misses SIL {function.target_sil}: its hardware fault tolerance "
            f"allows only SIL {result.fault_tolerance_sil}."
        )


def thin_margins(case: case_pb2.Case, design: results_pb2.DesignResult) -> Iterator[str]:
    """Warn where the model's known optimism (docs/model.md) could decide a target or a SIL."""
    for function, result in zip(case.functions, design.functions, strict=True):
        limits = [pfd_limit(function), *([band_limit(result.sil)] if result.sil else [])]
        thin = [each for each in limits if (1 - THIN_MARGIN) * each <= result.pfd_avg < each]
        if thin and any(
            subsystem.name in function.subsystems
            and not subsystem.cross_check
            and each.choice.policy == case_pb2.TEST_POLICY_STAGGERED
            and each.choice.architecture.required < each.choice.architecture.channels
            for subsystem, each in zip(case.subsystems, design.subsystems, strict=True)
        ):
            yield (
                f"{function.name} {THIN_MARGIN_WORDS} (PFDavg below {limit_text(thin[0])}). With "
                "staggered tests the common-cause model can be several percent optimistic; set "
                "max_pfd or cross_check for a margin."
            )


def unstaffed(roster: scheduling_pb2.Roster) -> str:
    certain = roster.status == scheduling_pb2.ROSTER_STATUS_INFEASIBLE
    verdict = "the design cannot be staffed" if certain else "no roster was found"
    return f"Staff and cost are left out, since {verdict}: {roster.reason.rstrip('.')}."


def exceeded_limits(limits: case_pb2.Limits, design: results_pb2.DesignResult) -> Iterator[str]:
    figures = {
        "max_lifecycle_cost": design.lifecycle_cost,
        "max_procurement_cost": design.costs.procurement,
        "max_downtime_hours": design.downtime_hours,
        "max_spurious_trips_per_year": design.spurious_trips_per_year,
    }
    for field, limit in limits.ListFields():
        source = "costs" if field.name.endswith("cost") else field.name.removeprefix("max_")
        if _is_unset(design, source):
            yield f"The limit on {_LIMITED[field.name]} is not checked: that figure is left out."
        elif figures[field.name] > limit:
            excess = f", by {figures[field.name] / limit - 1:.1%}" if limit else ""
            yield f"It {OVER_LIMIT_WORDS} {_LIMITED[field.name]}{excess}."


class MissingInputs:
    """What a case lacks for each kind of figure, by the keys of the case file."""

    def __init__(self, case: case_pb2.Case) -> None:
        self._devices = {device.name: device for device in case.devices}
        self._cost_gaps: dict[tuple[str, ...], list[str]] = {}
        has_plant = case.HasField("plant")
        self._downtime = _unset("plant", case.plant, PLANT_TIMES) if has_plant else ["plant"]
        self.demand = [] if case.HasField("workforce") else ["workforce"]
        self.demand += _unset_in(case.subsystems, "repair_effort_hours")
        self.roster = self.demand + _unset("lifecycle", case.lifecycle, ["discount_rate"])
        self._cost = _unset("plant", case.plant, PLANT_COSTS) if has_plant else []
        self._cost += _unset_in(case.functions, "hazard_cost")

    def downtime(self, devices: tuple[str, ...]) -> list[str]:
        return self._downtime + self._unset_in_devices(devices, "spurious_rate_per_hour")

    def cost(self, devices: tuple[str, ...]) -> list[str]:
        if devices not in self._cost_gaps:
            prices = [gap for name in DEVICE_COSTS for gap in self._unset_in_devices(devices, name)]
            self._cost_gaps[devices] = self.downtime(devices) + self.roster + self._cost + prices
        return self._cost_gaps[devices]

    def explained(self, devices: tuple[str, ...], *, with_cost: bool) -> Iterator[str]:
        """Say what is left out, and the first inputs that would bring it in."""
        if downtime := self.downtime(devices):
            figures = "Downtime and cost are" if with_cost else "Downtime is"
            yield f"{figures} left out: the case has no {_either(downtime)}."
        elif with_cost and (cost := self.cost(devices)):
            yield f"Cost is left out: the case has no {_either(cost)}."

    def _unset_in_devices(self, names: tuple[str, ...], field: str) -> list[str]:
        return _unset_in([self._devices[name] for name in names], field)


def _either(gaps: Sequence[str]) -> str:
    return ", and no ".join(gaps[:3]) + (", among other inputs" if len(gaps) > 3 else "")


def _unset(section: str, message: Message, fields: Sequence[str]) -> list[str]:
    return [f"{section}.{_key(field)}" for field in fields if _is_unset(message, field)]


def _unset_in(
    things: Sequence[case_pb2.Device | case_pb2.Subsystem | case_pb2.SafetyFunction], field: str
) -> list[str]:
    names = [thing.name for thing in things if _is_unset(thing, field)]
    return [f"{_key(field)} for {listed(names, _NAMES_IN_A_NOTE)}"] if names else []


def _is_unset(message: Message, field: str) -> bool:
    return not message.HasField(field)


def _key(field: str) -> str:
    """A case file's keys leave out the unit, which its values carry."""
    return field.removesuffix("_hours").removesuffix("_per_hour") if "cost" not in field else field
