"""The equipment of one subsystem, and every procedure that its PFDavg takes credit for."""

import decimal
import math
from collections.abc import Iterator
from typing import assert_never

from sisopt.model.case import Case
from sisopt.model.design import Choice, Design
from sisopt.model.equipment import Certificate, DetectedFaultAction, Device, Role
from sisopt.model.schedule import Policy
from sisopt.model.sil import FaultToleranceRule
from sisopt.model.units import HOURS_PER_YEAR
from sisopt.wording import (
    counted,
    coverage_text,
    duration_text,
    every_text,
    input_text,
    limit_text,
    number_text,
    parts_text,
    percent_text,
    response_text,
    sil_text,
    span_text,
)
from sisopt_optimiser.advice.clauses import Clause


def _rounded_down(rate: float) -> float:
    return float(decimal.Context(3, decimal.ROUND_FLOOR).create_decimal(repr(rate)))


def device_clauses(device: Device) -> Iterator[Clause]:
    detected, undetected = device.dd_rate_per_hour, device.du_rate_per_hour
    if device.vendor:
        yield Clause("Vendor", device.vendor)
    if device.parts:
        rule = "Each assembly shall be made of the stated parts, each with its own stated figures."
        yield Clause("Parts", parts_text(device), rule)
        return
    yield Clause(
        "Failure rates",
        "",
        "Each device shall have, in service, at most the stated rates of dangerous undetected "
        "(λDU), dangerous detected (λDD) and safe (λS) failures.",
    )
    rates = {"λDU": undetected, "λDD": detected, "λS": device.spurious_rate_per_hour}
    texts = {key: input_text(rate) for key, rate in rates.items() if rate is not None}
    # An updated rate is a limit on the device, so it is rounded down.
    texts |= {"λDU": input_text(_rounded_down(undetected))} if device.history else {}
    yield from (Clause(key, f"{text} /h") for key, text in texts.items())
    if history := device.history:
        yield Clause(
            "History",
            f"{counted(history.du_failures, 'failure')} in "
            f"{number_text(history.service_time_hours / HOURS_PER_YEAR)} unit-years",
            "Where λDU rests on a history, every dangerous undetected failure shall be recorded, "
            "and the rate shall be reviewed against the record.",
            f"It updates a stated λDU of {input_text(device.stated_du_rate_per_hour)} /h.",
        )
    if detected:
        # Rounded down, which asks no less of λDU: that has its own limit.
        coverage = math.floor(round(1000 * detected / (detected + undetected), 6)) / 1000
        yield Clause(
            "Diagnostics",
            percent_text(coverage),
            "A device with diagnostics shall detect at least the stated share of its dangerous "
            "failures, continuously, and raise an alarm that starts the repair at once.",
        )
    yield Clause(
        "Proof-test coverage",
        percent_text(device.proof_test_coverage),
        "The proof-test procedure of each device shall reveal at least the stated share of its "
        "undetected dangerous failures.",
        "Assumed" if device.coverage_is_assumed else "",
    )
    if device.partial_test_coverage is not None:
        yield Clause(
            "Partial-test coverage",
            percent_text(device.partial_test_coverage),
            "Where a device has its own partial-test coverage, a partial test shall reveal at "
            "least that share of its undetected dangerous failures.",
        )
    if device.type:
        yield Clause("Type", device.type, "Each device shall be of its stated IEC 61508-2 type.")
    if capability := device.systematic_capability:
        yield Clause(
            "Systematic capability",
            f"SC {capability.sil}" if capability.sil else "prior use",
            "The evidence for each stated systematic capability or prior use shall be on file.",
        )


def _certificate(certificate: Certificate) -> Clause:
    figures = [sil_text(certificate.sil), f"PFDavg {limit_text(certificate.pfd_avg)}"]
    if certificate.pfh:
        figures.append(f"PFH {limit_text(certificate.pfh)} /h")
    return Clause(
        "Equipment",
        f"certified: {', '.join(figures)}, tested {every_text(certificate.test_interval_hours)}",
        "A certified subsystem shall be built, tested and repaired as its certificate and safety "
        "manual require for the stated figures.",
    )


class SubsystemRequirements:
    def __init__(self, case: Case, design: Design, choice: Choice) -> None:
        self._case = case
        self._design = design
        self._choice = choice
        self._subsystem = choice.subsystem
        self._sheet = case.subsystem_sheets[choice.name]
        self._channels = choice.architecture.channels

    def clauses(self) -> list[Clause]:
        heading = [
            Clause("Role", self._subsystem.role.replace("-", " ").capitalize()),
            *self._tags(),
        ]
        if certificate := self._subsystem.certified:
            timing = (
                [self._timing()]
                if self._choice.policy.stops_plant or self._subsystem.test_time_hours
                else []
            )
            return [
                *heading,
                _certificate(certificate),
                *self._response_time(),
                self._proof_test(),
                *timing,
            ]
        return [
            *heading,
            self._equipment(),
            *self._detected_faults(),
            *self._safe_failure_fraction(),
            *self._separation(),
            *self._response_time(),
            self._proof_test(),
            self._timing(),
            *self._partial_test(),
            *self._cross_check(),
            self._repair(),
            *self._renewal(),
        ]

    def _tags(self) -> Iterator[Clause]:
        if tags := self._sheet.tags:
            is_short = len(tags) < self._channels
            yield Clause("Tags", ", ".join(tags), remark="Fewer tags than channels." * is_short)

    def _equipment(self) -> Clause:
        choice = self._choice
        return Clause(
            "Equipment",
            f"{choice.architecture} {choice.device.name}{', installed' * choice.is_installed}",
            "Each subsystem shall have the stated device and voting. MooN has N channels, and acts "
            "on any M of them.",
        )

    def _detected_faults(self) -> Iterator[Clause]:
        topic = "On a detected fault"
        if self._subsystem.on_detected_fault is DetectedFaultAction.TRIP:
            rule = (
                "Where it says “trip”, a channel shall vote to trip once a fault is detected in it."
            )
            yield Clause(topic, "trip", rule)
        if self._choice.architecture.diagnostic:
            yield Clause(
                topic,
                f"switch over, {percent_text(self._subsystem.switchover_coverage)}",
                "A 1oo2D subsystem shall switch a channel with a detected fault out of the vote, "
                "with at least the stated success, and shall trip if both have one.",
            )

    def _safe_failure_fraction(self) -> Iterator[Clause]:
        """Under this rule, fewer safe failures can lower the SIL that may be claimed."""
        rule = self._subsystem.fault_tolerance or self._case.fault_tolerance
        if self._subsystem.fault_tolerance:
            yield Clause("Fault tolerance rule", rule)
        if rule is FaultToleranceRule.IEC61508_1H:
            yield Clause(
                "Safe failure fraction",
                "",
                "Under Route 1H each device shall have at least the safe failure fraction that its "
                "stated rates give, since its SIL rests on that.",
            )
        if rule is FaultToleranceRule.IEC61508_2H:
            yield Clause(
                "Failure data",
                "",
                "Under Route 2H each device's rates shall come from field experience in like use, "
                "with the confidence that IEC 61508-2 asks for.",
            )
        if rule is FaultToleranceRule.IEC61511_2003 and self._subsystem.role is Role.LOGIC_SOLVER:
            yield Clause(
                "Safe failure fraction",
                "",
                "Each logic solver shall have at least the safe failure fraction that its stated "
                "rates give, since its SIL rests on that.",
            )

    def _separation(self) -> Iterator[Clause]:
        separation = self._choice.separation
        if self._channels == 1 or separation is None:
            return
        beta, beta_d = separation.common_cause_shares(self._choice.architecture)
        yield Clause(
            "Separation",
            f"{separation.name}: β {percent_text(beta)}, β_D {percent_text(beta_d)}",
            "Redundant channels shall have the stated separation. Common causes shall account for "
            "at most the share β of their undetected failures, and β_D of their detected ones.",
        )

    def _response_time(self) -> Iterator[Clause]:
        if (hours := self._sheet.response_time_hours) is not None:
            rule = "Each subsystem shall do its part of a trip within its stated response time."
            yield Clause("Response time", response_text(hours), rule)

    def _proof_test(self) -> Clause:
        week = self._choice.start_week or 1
        start = f", from week {week}" if self._case.has_calendar or week > 1 else ""
        return Clause(
            "Proof test",
            every_text(self._choice.test_interval_hours) + start,
            "Each channel shall be proof-tested at least as often as stated for its subsystem.",
        )

    def _timing(self) -> Clause:
        topic, policy = "Test timing", self._choice.policy
        out = f"out {duration_text(self._subsystem.test_time_hours or 0)}"
        if self._channels == 1 and not policy.stops_plant:
            return Clause(
                topic,
                f"running, {out}",
                "A single channel that is tested with the plant running shall be out of service "
                "for at most the stated time.",
            )
        match policy:
            case Policy.PARALLEL:
                return Clause(
                    topic,
                    "in a stop",
                    "Tests in a stop shall take place for all channels together, and only while "
                    "the plant is stopped.",
                )
            case Policy.SEQUENTIAL:
                return Clause(
                    topic,
                    f"sequential, each {out}",
                    "Sequential tests shall take one channel straight after another, never two at "
                    "once, each out of service for at most the stated time.",
                )
            case Policy.STAGGERED:
                spacing = span_text(self._choice.test_interval_hours / self._channels)
                return Clause(
                    topic,
                    f"staggered, {spacing} apart, each {out}",
                    "Staggered tests shall be spread evenly and always take the channels in the "
                    "same order, each out of service for at most the stated time.",
                )
        assert_never(policy)

    def _partial_test(self) -> Iterator[Clause]:
        partial, device = self._subsystem.partial_test, self._choice.device
        if partial and self._choice.partial_tests:
            coverage = coverage_text(device, device.partial_coverage(partial.coverage))
            yield Clause(
                "Partial test",
                f"{every_text(partial.interval_hours)}, reveals {coverage}",
                "Where a partial test is stated, each channel shall have it at that interval, "
                "counted from its proof test. It shall reveal at least the stated share of the "
                "undetected dangerous failures, without taking the channel out of service.",
            )

    def _cross_check(self) -> Iterator[Clause]:
        if self._subsystem.cross_check and self._channels > 1:
            yield Clause(
                "Cross-check",
                "required",
                "Where a cross-check is required and any test finds a dangerous failure, every "
                "other channel shall be checked for it at once, and repaired if it has failed.",
            )

    def _repair(self) -> Clause:
        hours = self._subsystem.repair_time_hours
        if not hours:
            return Clause(
                "Repair",
                "process held safe",
                "When a failure is found in a subsystem that has no time for repair, the process "
                "shall be held in its safe state until the repair is done.",
            )
        return Clause(
            "Repair",
            duration_text(hours),
            "A channel shall work again within the stated time, on average, of a failure being "
            "found, also when several have failed together.",
        )

    def _renewal(self) -> Iterator[Clause]:
        hours = self._subsystem.mission_hours(self._design.overhaul_interval_hours)
        policy = self._choice.policy
        value = "at each overhaul, " * self._subsystem.renewed_at_overhaul + duration_text(hours)
        # The model gives a renewal no time out of service of its own.
        is_early = hours < self._case.lifecycle.duration_hours
        needs_stop = policy.stops_plant or policy.spreads_tests
        yield Clause(
            "Renewal",
            value + ", in a stop" * (is_early and needs_stop),
            "Each channel shall be replaced or restored as new after at most the stated time in "
            "service, or sooner if its useful life ends.",
            rule_remark="Only renewal removes the failures that proof tests miss.",
        )
        if is_early:
            yield Clause(
                "Renewal",
                "",
                "A renewal in a stop shall be done for all channels together, while the plant is "
                "stopped."
                if needs_stop
                else "A renewal with the plant running shall be done within a proof test's time "
                "out of service.",
            )
