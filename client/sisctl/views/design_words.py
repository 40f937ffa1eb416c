"""What there is to say of one design, as plain text for the terminal and for reports."""

import math
from collections.abc import Callable, Iterator, Sequence

from google.protobuf.message import Message

from sisctl.decision.decisions import separation_of
from sisctl.decision.targets import misses_target, thin_margin_notes
from sisctl.views.advice_words import margin_text
from sisctl.views.figures import (
    amount_text,
    duration_text,
    every_text,
    factor_text,
    number_text,
    percent_text,
    share_text,
    sil_text,
)
from sisopt.case.choices import is_installed, mission_time, partial_test_count
from sisopt.case.names import POLICY_NAMES, architecture_name
from sisopt.sil import HIGHEST_SIL, pfd_limit
from sisopt.v1 import case_pb2
from sisopt.v1.reliability_pb2 import FunctionReliability
from sisopt.v1.results_pb2 import DesignResult
from sisopt.wording import limit_text, listed, pfd_text

MISSED = ", missed"
CHOICE_HEADINGS = ("Subsystem", "Voting", "Device", "Separation", "Proof tests")
COST_PARTS = {
    "procurement": "project, equipment and training",
    "workforce": "employer, wages and trips",
    "upkeep": "running, testing, repairing and renewing devices",
    "overhauls": "their work and materials",
    "downtime": "lost production",
    "risk": "expected loss in accidents",
}
"""The fields of `Costs` that add up to the lifecycle cost."""


def target_text(function: case_pb2.SafetyFunction) -> str:
    """As in "SIL 3 and PFDavg below 5e-4". Empty without a target."""
    targets = [sil_text(function.target_sil)] if function.HasField("target_sil") else []
    if function.HasField("max_pfd"):
        targets.append(f"PFDavg below {limit_text(function.max_pfd)}")
    return listed(targets)


def verdict_text(function: case_pb2.SafetyFunction, result: FunctionReliability) -> str:
    """As in "SIL 2, MISSES its target of SIL 3"."""
    if not result.HasField("meets_target"):
        return sil_text(result.sil)
    if not result.meets_target and result.sil >= function.target_sil:
        return f"{sil_text(result.sil)}, but MISSES its max_pfd of {limit_text(function.max_pfd)}"
    verb = "meets" if result.meets_target else "MISSES"
    return f"{sil_text(result.sil)}, {verb} its target of {target_text(function)}"


def _what_limits_sil(
    design: DesignResult, function: case_pb2.SafetyFunction, result: FunctionReliability
) -> str:
    if result.band_sil < result.fault_tolerance_sil:
        return f"PFDavg; fault tolerance would allow {sil_text(result.fault_tolerance_sil)}"
    if result.sil == HIGHEST_SIL:
        return "nothing; no SIL is higher"
    weakest = [
        each.choice.name
        for each in design.subsystems
        if each.choice.name in function.subsystems and each.reliability.max_sil == result.sil
    ]
    tolerance = f"the fault tolerance of {listed(weakest, 6)}"
    if result.band_sil == result.fault_tolerance_sil:
        return f"both PFDavg and {tolerance}"
    return f"{tolerance}; PFDavg would allow {sil_text(result.band_sil)}"


def figure_rows(case: case_pb2.Case, design: DesignResult) -> list[tuple[str, str]]:
    """A design's main figures by name, the same names for all. One that is not known is empty."""
    rows = [(cost_heading(case), known_text(design, "lifecycle_cost", amount_text))]
    if design.HasField("accident_probability"):
        rows.append(("Indicator", pfd_text(design.accident_probability)))
    for function, result in zip(case.functions, design.functions, strict=True):
        pfd, sil = pfd_text(result.pfd_avg, pfd_limit(function)), sil_standing(result)
        if len(case.functions) == 1:
            rows += [("PFDavg", pfd), ("Integrity", sil)]
        else:
            rows.append((f"PFDavg of {function.name}", f"{pfd}, {sil}"))
    overhaul = duration_text(design.overhaul_interval_hours)
    return [
        *rows,
        ("Downtime", known_text(design, "downtime_hours", lambda hours: f"{number_text(hours)} h")),
        ("False trips a year", known_text(design, "spurious_trips_per_year", number_text)),
        ("Staff", known_text(design, "staff", str)),
        ("Proof test", duration_text(design.test_interval_hours)),
        ("Overhaul", overhaul if overhauls_matter(case, design) else ""),
    ]


def known_text(design: Message, field: str, text: Callable[[float], str]) -> str:
    """An optional figure in words, or nothing."""
    return text(getattr(design, field)) if design.HasField(field) else ""


def sil_standing(function: FunctionReliability) -> str:
    """The SIL, marked where a target is missed."""
    return sil_text(function.sil) + (MISSED if misses_target(function) else "")


def thin_margin_warnings(designs: Sequence[DesignResult]) -> Iterator[str]:
    """Each warning once, with the designs that it concerns."""
    for note in dict.fromkeys(note for design in designs for note in thin_margin_notes(design)):
        yield f"In {listed([design.name for design in designs if note in design.notes])}, {note}"


def arrangement_text(choice: case_pb2.SubsystemChoice) -> str:
    """As in "electrical, staggered"."""
    return ", ".join(filter(None, (separation_of(choice), POLICY_NAMES[choice.policy])))


def cost_heading(case: case_pb2.Case) -> str:
    return f"Cost, {case.currency}" if case.currency else "Cost"


def overhauls_matter(case: case_pb2.Case, design: DesignResult) -> bool:
    """Whether any of the design's figures depends on its overhaul interval."""
    return design.HasField("downtime_hours") or any(s.renewed_at_overhaul for s in case.subsystems)


def intervals_text(case: case_pb2.Case, design: DesignResult) -> str:
    words = f"proof test {every_text(design.test_interval_hours)}"
    if overhauls_matter(case, design):
        words += f", overhaul {every_text(design.overhaul_interval_hours)}"
    return words


def choice_rows(case: case_pb2.Case, design: DesignResult) -> Iterator[list[str]]:
    vendors = {device.name: device.vendor for device in case.devices}
    for subsystem, result in zip(case.subsystems, design.subsystems, strict=True):
        choice = result.choice
        remarks = [vendors[choice.device], "installed" if is_installed(subsystem, choice) else ""]
        remark = ", ".join(filter(None, remarks))
        yield [
            choice.name,
            architecture_name(choice.architecture),
            f"{choice.device} ({remark})" if remark else choice.device,
            choice.separation or "-",
            POLICY_NAMES[choice.policy],
        ]


def regime_sentences(case: case_pb2.Case, design: DesignResult) -> Iterator[str]:
    """What each subsystem's PFDavg assumes of its tests, beyond a perfect proof test."""
    devices = {device.name: device for device in case.devices}
    for subsystem, result in zip(case.subsystems, design.subsystems, strict=True):
        device = devices[result.choice.device]
        facts = []
        if device.HasField("proof_test_coverage") and device.proof_test_coverage < 1:
            mission = mission_time(case, subsystem, design.overhaul_interval_hours)
            facts.append(
                f"proof tests cover {percent_text(device.proof_test_coverage)}, "
                f"over a mission time of {duration_text(mission)}"
            )
        partial = subsystem.partial_test
        if partial_test_count(partial, design.test_interval_hours):
            facts.append(
                f"partial tests {every_text(partial.interval_hours)} "
                f"cover {percent_text(partial.coverage)}"
            )
        if subsystem.cross_check and result.choice.architecture.channels > 1:
            facts.append("a failed test gets every channel checked")
        if facts:
            yield f"{subsystem.name}: {'; '.join(facts)}."


def function_rows(
    design: DesignResult, function: case_pb2.SafetyFunction, result: FunctionReliability
) -> Iterator[list[str]]:
    limit = pfd_limit(function)
    standing = f", {margin_text(result, limit)}" if math.isfinite(limit) else ""
    yield ["PFDavg", pfd_text(result.pfd_avg, limit) + standing]
    if result.HasField("risk_reduction_factor"):
        yield ["Risk reduction", factor_text(result.risk_reduction_factor)]
    yield ["SIL limited by", _what_limits_sil(design, function, result)]
    yield ["Common cause", f"{share_text(result.common_cause_share)} of PFDavg"]
    if result.HasField("spurious_trips_per_year"):
        yield ["Spurious trips", _trips(result.spurious_trips_per_year)]
    if result.HasField("curve"):
        peak = pfd_text(result.curve.peak_pfd)
        if result.curve.HasField("share_of_time_outside_band"):
            outside = share_text(result.curve.share_of_time_outside_band)
            peak += f"; outside the {sil_text(function.target_sil)} band {outside} of the time"
        yield ["Peak PFD(t)", peak]


def _trips(per_year: float) -> str:
    if per_year == 0:
        return "none"
    between = (1 / per_year, "years") if per_year <= 1 else (365 / per_year, "days")
    return f"{number_text(per_year)} a year; one every {number_text(between[0])} {between[1]}"
