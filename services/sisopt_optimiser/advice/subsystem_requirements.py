"""The equipment of one subsystem, and every procedure that its PFDavg takes credit for."""

import math
from collections.abc import Iterator
from typing import assert_never

from sisopt.model.advice import Requirement
from sisopt.model.case import Case, FaultToleranceRule
from sisopt.model.design import Choice, Design
from sisopt.model.equipment import Role
from sisopt.model.schedule import Policy
from sisopt.wording import (
    counted,
    duration_text,
    every_text,
    input_text,
    listed,
    percent_text,
    span_text,
)


class SubsystemRequirements:
    def __init__(self, case: Case, design: Design, choice: Choice) -> None:
        self._case = case
        self._design = design
        self._choice = choice
        self._subsystem = choice.subsystem
        self._device = choice.device
        self._coverage = choice.device.proof_test_coverage
        self._name = choice.name
        self._channels = choice.architecture.channels
        self._each = (
            f"Each channel of {self._name}" if self._channels > 1 else f"Subsystem {self._name}"
        )

    def clauses(self) -> list[Requirement]:
        return [
            self._equipment(),
            self._failure_rates(),
            *self._separation(),
            *self._diagnostics(),
            self._proof_test(),
            self._timing(),
            *self._partial_test(),
            *self._cross_check(),
            self._repair(),
            self._renewal(),
        ]

    def _equipment(self) -> Requirement:
        device, architecture = self._device, self._choice.architecture
        kept = self._choice.is_installed
        vendor = f" from {device.vendor}" if device.vendor else ""
        enough = "any" if architecture.required < self._channels else "all"
        vote = (
            f": it acts on {enough} {architecture.required} of them" if self._channels > 1 else ""
        )
        return Requirement(
            "Equipment",
            f"Subsystem {self._name} shall {'keep its installed' if kept else 'have'} "
            f"{counted(self._channels, 'channel')} of {device.name}{vendor}, "
            f"voted {architecture}{vote}.",
        )

    def _failure_rates(self) -> Requirement:
        device = self._device
        rates = [
            f"{input_text(device.du_rate_per_hour)} dangerous undetected (λDU)",
            f"{input_text(device.dd_rate_per_hour)} dangerous detected (λDD)",
        ]
        if device.spurious_rate_per_hour is not None:
            rates.append(f"{input_text(device.spurious_rate_per_hour)} safe (λS)")
        return Requirement(
            "Failure rates",
            f"{self._each} shall have, in service, at most {listed(rates)} failures an hour.",
            self._safe_failure_remark(),
        )

    def _safe_failure_remark(self) -> str:
        """Under this rule, fewer safe failures can lower the SIL that may be claimed."""
        is_2003 = self._case.fault_tolerance is FaultToleranceRule.IEC61511_2003
        if is_2003 and self._subsystem.role is Role.LOGIC_SOLVER:
            return "Its SIL also rests on the safe failure fraction that these rates give."
        return ""

    def _separation(self) -> Iterator[Requirement]:
        separation = self._choice.separation
        if self._channels == 1 or separation is None:
            return
        name = separation.name
        beta, beta_d = separation.common_cause_shares(self._choice.architecture)
        yield Requirement(
            "Separation",
            f"The channels of {self._name} shall have the separation “{name}”. Common causes shall "
            f"account for at most {percent_text(beta)} of undetected failures (β) and "
            f"{percent_text(beta_d)} of detected ones (β_D).",
        )

    def _diagnostics(self) -> Iterator[Requirement]:
        detected, undetected = self._device.dd_rate_per_hour, self._device.du_rate_per_hour
        if detected:
            # Rounded down, which asks no less of λDU: that has its own limit.
            coverage = math.floor(round(1000 * detected / (detected + undetected), 6)) / 1000
            yield Requirement(
                "Diagnostics",
                f"{self._each} shall have continuous diagnostics that detect at least "
                f"{percent_text(coverage)} of its dangerous failures "
                "and raise an alarm that starts the repair at once.",
            )

    def _proof_test(self) -> Requirement:
        return Requirement(
            "Proof test",
            f"{self._each} shall be proof-tested at least "
            f"{every_text(self._choice.test_interval_hours)}, by a procedure that reveals "
            f"{'all' if self._coverage == 1 else f'at least {percent_text(self._coverage)}'} "
            "of its undetected dangerous failures.",
            "Full coverage is assumed, as the case gives none."
            if self._device.coverage_is_assumed
            else "",
        )

    def _timing(self) -> Requirement:
        return Requirement("Test timing", self._timing_text())

    def _timing_text(self) -> str:
        name, policy, channels = self._name, self._choice.policy, self._channels
        out = f"out of service for at most {duration_text(self._subsystem.test_time_hours or 0)}"
        if channels == 1 and not policy.stops_plant:
            return f"Subsystem {name} shall be {out} for a proof test while the plant runs."
        match policy:
            case Policy.PARALLEL:
                return (
                    f"The proof tests of {name} shall take place "
                    f"{'together and ' if channels > 1 else ''}only while the plant is stopped."
                )
            case Policy.SEQUENTIAL:
                return (
                    f"The channels of {name} shall be tested one straight after another, never two "
                    f"at once, each {out}."
                )
            case Policy.STAGGERED:
                spacing = span_text(self._choice.test_interval_hours / channels)
                return (
                    f"The tests of the channels of {name} shall be staggered evenly, "
                    f"{spacing} apart and always in the same order, each channel {out}."
                )
        assert_never(policy)

    def _partial_test(self) -> Iterator[Requirement]:
        partial = self._subsystem.partial_test
        if partial and (count := self._choice.partial_tests):
            yield Requirement(
                "Partial test",
                f"{self._each} shall have a partial test "
                f"{every_text(partial.interval_hours)}, counted from its proof test ({count} "
                f"between two proof tests), that reveals at least {percent_text(partial.coverage)} "
                "of its undetected dangerous failures without taking it out of service.",
            )

    def _cross_check(self) -> Iterator[Requirement]:
        if self._subsystem.cross_check and self._channels > 1:
            yield Requirement(
                "Cross-check",
                f"When any test finds a dangerous failure in a channel of {self._name}, every "
                "other channel shall be checked for it at once, and repaired if it has failed.",
            )

    def _repair(self) -> Requirement:
        hours = self._subsystem.repair_time_hours
        if not hours:
            return Requirement(
                "Repair",
                f"When a failure of {self._name} is found, the process shall be held in its safe "
                "state until the repair is done.",
                "The PFDavg allows no time for repair.",
            )
        several = ", also when several have failed together" if self._channels > 1 else ""
        return Requirement(
            "Repair",
            f"{self._each} shall work again within {duration_text(hours)} on average of a failure "
            f"being found{several}.",
        )

    def _renewal(self) -> Requirement:
        overhaul = self._design.overhaul_interval_hours
        hours = self._subsystem.mission_hours(overhaul)
        when = "at each overhaul, " if self._subsystem.renewed_at_overhaul else ""
        return Requirement(
            "Renewal",
            f"{self._each} shall be replaced or restored as new {when}after at most "
            f"{duration_text(hours)} in service, or sooner if its useful life ends."
            + (self._renewal_timing() if hours < self._case.lifecycle.duration_hours else ""),
            "Only renewal removes the failures that proof tests miss."
            if self._coverage < 1
            else "",
        )

    def _renewal_timing(self) -> str:
        """The model gives a renewal no time out of service of its own."""
        if not self._choice.policy.stops_plant and not self._choice.policy.spreads_tests:
            return (
                " This shall be done within a proof test's time out of service, or while the "
                "plant is stopped."
            )
        together = "for all channels together, " if self._channels > 1 else ""
        return f" This shall be done {together}while the plant is stopped."
