"""Checks that a device and an architecture suit the subsystem that they are used in."""

from collections.abc import Iterable

from sisopt.model.equipment import Element
from sisopt.model.sil import ROUTE_2H_COVERAGE
from sisopt.model.units import ROUNDING
from sisopt.v1 import case_pb2
from sisopt.validation.assemblies import Catalogue
from sisopt.validation.fields import architecture_name, quoted
from sisopt.validation.violations import Checks
from sisopt.wire.cases import given

NO_TRIP_IN_1OO2D = (
    "trip cannot go with 1oo2D, which switches a channel out on a detected fault; use 1oo2"
)
NO_TRIP_IN_FINAL_ELEMENTS = "trip is not for final elements, since a stuck valve cannot trip"


def needs_type(rule: int, diagnostic_coverage: float) -> bool:
    if rule == case_pb2.FAULT_TOLERANCE_RULE_IEC61508_2H:
        return diagnostic_coverage < ROUTE_2H_COVERAGE * (1 - ROUNDING)
    return rule == case_pb2.FAULT_TOLERANCE_RULE_IEC61508_1H


class ChannelRules:
    """`checks` is at the case's own path."""

    def __init__(self, case: case_pb2.Case, checks: Checks, catalogue: Catalogue) -> None:
        self._case = case
        self._checks = checks
        self._catalogue = catalogue

    def coverage(self, name: str) -> float:
        """The lowest proof-test coverage among a device's parts."""
        return min(map(_coverage, self._catalogue.plain_parts(name)), default=1.0)

    def check(
        self,
        checks: Checks,
        field: str,
        subsystem: case_pb2.Subsystem,
        devices: Iterable[str],
        architectures: Iterable[case_pb2.Architecture],
    ) -> None:
        """A fault of the pairing is reported at `field`, and a missing figure at its device."""
        plain = [part for name in devices for part in self._catalogue.plain_parts(name)]
        if uncovered := [each for each in plain if not each.HasField("partial_test_coverage")]:
            _check_partial_coverage(checks, field, subsystem, min(uncovered, key=_coverage))
        rule = subsystem.fault_tolerance or self._case.fault_tolerance
        switches_over = any(architecture_name(each) == "1oo2D" for each in architectures)
        if switches_over and subsystem.on_detected_fault == case_pb2.DETECTED_FAULT_ACTION_TRIP:
            index = list(self._case.subsystems).index(subsystem)
            self._checks.at("subsystems", index).fail("on_detected_fault", NO_TRIP_IN_1OO2D)
        for part in plain:
            at_part = self._checks.at("devices", self._catalogue.index_of[part.name])
            element = Element.of_rates(abs(part.du_rate_per_hour), abs(part.dd_rate_per_hour), 0)
            if not part.type and needs_type(rule, element.diagnostic_coverage):
                at_part.fail("type", "is required, as A or B, by the fault tolerance rule")
            if switches_over and not part.HasField("spurious_rate_per_hour"):
                at_part.fail("spurious_rate_per_hour", "is required for 1oo2D, whose PFD uses λSD")


def _coverage(device: case_pb2.Device) -> float:
    return float(given(device, "proof_test_coverage", 1.0))


def _check_partial_coverage(
    checks: Checks, name: str, subsystem: case_pb2.Subsystem, device: case_pb2.Device
) -> None:
    partial, proof = subsystem.partial_test.coverage, _coverage(device)
    if 0 <= proof < partial <= 1:
        checks.fail(
            name,
            f"partial tests would reveal {partial * 100:g}% of failures, more than the "
            f"{proof * 100:g}% that a proof test of {quoted(device.name)} does; "
            "lower their coverage, or give that device a partial_test_coverage",
        )
