"""The equipment of one subsystem, and every procedure that its PFDavg takes credit for."""

import math
from collections.abc import Iterator

from sisctl.reports.clause import Clause
from sisctl.views.figures import (
    counted,
    duration_text,
    every_text,
    input_text,
    percent_text,
    span_text,
)
from sisopt.case import choices
from sisopt.case.names import architecture_name
from sisopt.v1 import case_pb2
from sisopt.v1.results_pb2 import DesignResult
from sisopt.wording import listed


class SubsystemRequirements:
    def __init__(self, case: case_pb2.Case, design: DesignResult, index: int) -> None:
        self._case = case
        self._design = design
        self._subsystem = case.subsystems[index]
        self._choice = design.subsystems[index].choice
        self._device = next(each for each in case.devices if each.name == self._choice.device)
        self._name = self._subsystem.name
        self._channels = self._choice.architecture.channels
        self._each = (
            f"Each channel of {self._name}" if self._channels > 1 else f"Subsystem {self._name}"
        )

    def clauses(self) -> list[Clause]:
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

    def _equipment(self) -> Clause:
        device, architecture = self._device, self._choice.architecture
        kept = choices.is_installed(self._subsystem, self._choice)
        vendor = f" from {device.vendor}" if device.vendor else ""
        enough = "any" if architecture.required < self._channels else "all"
        vote = (
            f": it acts on {enough} {architecture.required} of them" if self._channels > 1 else ""
        )
        return Clause(
            "Equipment",
            f"Subsystem {self._name} shall {'keep its installed' if kept else 'have'} "
            f"{counted(self._channels, 'channel')} of {device.name}{vendor}, "
            f"voted {architecture_name(architecture)}{vote}.",
        )

    def _failure_rates(self) -> Clause:
        device = self._device
        rates = [
            f"{input_text(device.du_rate_per_hour)} dangerous undetected (λDU)",
            f"{input_text(device.dd_rate_per_hour)} dangerous detected (λDD)",
        ]
        if device.HasField("spurious_rate_per_hour"):
            rates.append(f"{input_text(device.spurious_rate_per_hour)} safe (λS)")
        return Clause(
            "Failure rates",
            f"{self._each} shall have, in service, at most {listed(rates)} failures an hour.",
            self._safe_failure_remark(),
        )

    def _safe_failure_remark(self) -> str:
        """Under this rule, fewer safe failures can lower the SIL that may be claimed."""
        is_2003 = self._case.fault_tolerance == case_pb2.FAULT_TOLERANCE_RULE_IEC61511_2003
        if is_2003 and self._subsystem.role == case_pb2.ROLE_LOGIC_SOLVER:
            return "Its SIL also rests on the safe failure fraction that these rates give."
        return ""

    def _separation(self) -> Iterator[Clause]:
        if self._channels == 1:
            return
        name = self._choice.separation
        separation = next(each for each in self._case.separations if each.name == name)
        beta, beta_d = choices.common_cause_shares(separation, self._choice.architecture)
        yield Clause(
            "Separation",
            f"The channels of {self._name} shall have the separation “{name}”. Common causes shall "
            f"account for at most {percent_text(beta)} of undetected failures (β) and "
            f"{percent_text(beta_d)} of detected ones (β_D).",
        )

    def _diagnostics(self) -> Iterator[Clause]:
        detected, undetected = self._device.dd_rate_per_hour, self._device.du_rate_per_hour
        if detected:
            # Rounded down, which asks no less of λDU: that has its own limit.
            coverage = math.floor(round(1000 * detected / (detected + undetected), 6)) / 1000
            yield Clause(
                "Diagnostics",
                f"{self._each} shall have continuous diagnostics that detect at least "
                f"{percent_text(coverage)} of its dangerous failures "
                "and raise an alarm that starts the repair at once.",
            )

    def _proof_test(self) -> Clause:
        given = self._device.HasField("proof_test_coverage")
        return Clause(
            "Proof test",
            f"{self._each} shall be proof-tested at least "
            f"{every_text(self._design.test_interval_hours)}, by a procedure that reveals "
            f"{'all' if self._coverage() == 1 else f'at least {percent_text(self._coverage())}'} "
            "of its undetected dangerous failures.",
            "" if given else "Full coverage is assumed, as the case gives none.",
        )

    def _timing(self) -> Clause:
        name, policy, channels = self._name, self._choice.policy, self._channels
        bypass = duration_text(self._subsystem.test_time_hours)
        out = f"out of service for at most {bypass}"
        spacing = self._design.test_interval_hours / channels
        if policy == case_pb2.TEST_POLICY_PARALLEL:
            text = (
                f"The proof tests of {name} shall take place "
                f"{'together and ' if channels > 1 else ''}only while the plant is stopped."
            )
        elif channels == 1:
            text = f"Subsystem {name} shall be {out} for a proof test while the plant runs."
        elif policy == case_pb2.TEST_POLICY_SEQUENTIAL:
            text = (
                f"The channels of {name} shall be tested one straight after another, never two at "
                f"once, each {out}."
            )
        else:
            text = (
                f"The tests of the channels of {name} shall be staggered evenly, "
                f"{span_text(spacing)} apart and always in the same order, each channel {out}."
            )
        return Clause("Test timing", text)

    def _partial_test(self) -> Iterator[Clause]:
        partial = self._subsystem.partial_test
        if count := choices.partial_test_count(partial, self._design.test_interval_hours):
            yield Clause(
                "Partial test",
                f"{self._each} shall have a partial test "
                f"{every_text(partial.interval_hours)}, counted from its proof test ({count} "
                f"between two proof tests), that reveals at least {percent_text(partial.coverage)} "
                "of its undetected dangerous failures without taking it out of service.",
            )

    def _cross_check(self) -> Iterator[Clause]:
        if self._subsystem.cross_check and self._channels > 1:
            yield Clause(
                "Cross-check",
                f"When any test finds a dangerous failure in a channel of {self._name}, every "
                "other channel shall be checked for it at once, and repaired if it has failed.",
            )

    def _repair(self) -> Clause:
        hours = self._subsystem.repair_time_hours
        if not hours:
            return Clause(
                "Repair",
                f"When a failure of {self._name} is found, the process shall be held in its safe "
                "state until the repair is done.",
                "The PFDavg allows no time for repair.",
            )
        several = ", also when several have failed together" if self._channels > 1 else ""
        return Clause(
            "Repair",
            f"{self._each} shall work again within {duration_text(hours)} on average of a failure "
            f"being found{several}.",
        )

    def _renewal(self) -> Clause:
        overhaul = self._design.overhaul_interval_hours
        hours = choices.mission_time(self._case, self._subsystem, overhaul)
        when = "at each overhaul, " if self._subsystem.renewed_at_overhaul else ""
        return Clause(
            "Renewal",
            f"{self._each} shall be replaced or restored as new {when}after at most "
            f"{duration_text(hours)} in service, or sooner if its useful life ends."
            + (self._renewal_timing() if hours < self._case.lifecycle.duration_hours else ""),
            "Only renewal removes the failures that proof tests miss."
            if self._coverage() < 1
            else "",
        )

    def _renewal_timing(self) -> str:
        """The model gives a renewal no time out of service of its own."""
        if self._choice.policy == case_pb2.TEST_POLICY_SEQUENTIAL:
            return (
                " This shall be done within a proof test's time out of service, or while the "
                "plant is stopped."
            )
        together = "for all channels together, " if self._channels > 1 else ""
        return f" This shall be done {together}while the plant is stopped."

    def _coverage(self) -> float:
        given = self._device.HasField("proof_test_coverage")
        return self._device.proof_test_coverage if given else 1.0
