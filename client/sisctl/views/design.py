"""One design in full, laid out for someone who checks a SIL claim."""

import math
from collections.abc import Collection, Iterator

from rich.console import Console
from rich.text import Text

from sisctl.decision.shares import subsystem_shares
from sisctl.views.advice_words import margin_text
from sisctl.views.figures import (
    amount_text,
    duration_text,
    factor_text,
    number_text,
    percent_text,
    share_text,
    sil_text,
)
from sisctl.views.layout import (
    BAD,
    GOOD,
    Cell,
    print_heading,
    print_paragraph,
    print_points,
    print_table,
)
from sisopt.case.choices import is_installed, mission_time
from sisopt.case.names import POLICY_NAMES, architecture_name
from sisopt.sil import HIGHEST_SIL, pfd_limit
from sisopt.v1 import case_pb2
from sisopt.v1.reliability_pb2 import FunctionReliability
from sisopt.v1.results_pb2 import DesignResult, SubsystemResult
from sisopt.wording import limit_text, listed, pfd_text

_BAR_CELLS = 10

Row = list[Cell]


def print_design(
    console: Console, case: case_pb2.Case, design: DesignResult, skip_notes: Collection[str] = ()
) -> None:
    """Print its choices, each function, the plant's figures, and the notes not in `skip_notes`."""
    print_heading(console, f"Design {design.name}", _intervals(case, design))
    console.print()
    headings = ["Subsystem", "Voting", "Device", "Separation", "Proof tests"]
    print_table(console, headings, [_choice_rows(case, design)], align="lllll", indent=2)
    if regimes := list(_regimes(case, design)):
        console.print()
        print_points(console, regimes)
    for function, result in zip(case.functions, design.functions, strict=True):
        _print_function(console, design, function, result)
    _print_plant(console, case, design)
    if notes := [note for note in design.notes if note not in skip_notes]:
        console.print()
        print_points(console, notes)


def verdict(function: case_pb2.SafetyFunction, result: FunctionReliability) -> Text:
    """As in "SIL 2, misses its target of SIL 3"."""
    if not result.HasField("meets_target"):
        return Text(sil_text(result.sil), "bold")
    targets = [sil_text(function.target_sil)] if function.HasField("target_sil") else []
    if function.HasField("max_pfd"):
        targets.append(f"PFDavg below {limit_text(function.max_pfd)}")
    verb, style = ("meets", GOOD) if result.meets_target else ("MISSES", BAD)
    return Text(f"{sil_text(result.sil)}, {verb} its target of {listed(targets)}", style)


def what_limits_sil(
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


def _intervals(case: case_pb2.Case, design: DesignResult) -> str:
    words = f"proof test every {duration_text(design.test_interval_hours)}"
    if design.HasField("downtime_hours") or any(s.renewed_at_overhaul for s in case.subsystems):
        words += f", overhaul every {duration_text(design.overhaul_interval_hours)}"
    return words


def _choice_rows(case: case_pb2.Case, design: DesignResult) -> Iterator[Row]:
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


def _regimes(case: case_pb2.Case, design: DesignResult) -> Iterator[str]:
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
        if (
            subsystem.HasField("partial_test")
            and partial.interval_hours < design.test_interval_hours
        ):
            facts.append(
                f"partial tests every {duration_text(partial.interval_hours)} "
                f"cover {percent_text(partial.coverage)}"
            )
        if subsystem.cross_check and result.choice.architecture.channels > 1:
            facts.append("a failed test gets every channel checked")
        if facts:
            yield f"{subsystem.name}: {'; '.join(facts)}."


def _print_function(
    console: Console,
    design: DesignResult,
    function: case_pb2.SafetyFunction,
    result: FunctionReliability,
) -> None:
    console.print()
    title = Text.assemble((f"Function {function.name}: ", "bold"), verdict(function, result))
    print_paragraph(console, title, lead="  ")
    print_table(console, [], [_function_rows(design, function, result)], align="ll", indent=4)
    console.print()
    subsystems = {each.choice.name: each for each in design.subsystems}
    with_trips = result.HasField("spurious_trips_per_year")
    headings = ["Subsystem", "PFDavg", "Share", "Common\ncause", "Fault\ntolerance"]
    if with_trips:
        headings.append("Trips\na year")
    rows = [
        _subsystem_row(subsystems[name], share, bar=console.is_terminal)[: len(headings)]
        for name, share in subsystem_shares(design, function).items()
    ]
    print_table(console, headings, [rows], align="lrlrlr"[: len(headings)], indent=4)


def _function_rows(
    design: DesignResult, function: case_pb2.SafetyFunction, result: FunctionReliability
) -> Iterator[Row]:
    limit = pfd_limit(function)
    standing = f", {margin_text(result, limit)}" if math.isfinite(limit) else ""
    yield ["PFDavg", pfd_text(result.pfd_avg, limit) + standing]
    if result.HasField("risk_reduction_factor"):
        yield ["Risk reduction", factor_text(result.risk_reduction_factor)]
    yield ["SIL limited by", what_limits_sil(design, function, result)]
    yield ["Common cause", f"{share_text(result.common_cause_share)} of PFDavg"]
    if result.HasField("spurious_trips_per_year"):
        yield ["Spurious trips", _trips(result.spurious_trips_per_year)]
    if result.HasField("curve"):
        peak = pfd_text(result.curve.peak_pfd)
        if result.curve.HasField("share_of_time_outside_band"):
            outside = share_text(result.curve.share_of_time_outside_band)
            peak += f"; outside the {sil_text(function.target_sil)} band {outside} of the time"
        yield ["Peak PFD(t)", peak]


def _subsystem_row(subsystem: SubsystemResult, share: float, *, bar: bool) -> Row:
    figures, architecture = subsystem.reliability, subsystem.choice.architecture
    blocks = " " + "■" * round(share * _BAR_CELLS) if bar else ""
    return [
        subsystem.choice.name,
        pfd_text(figures.pfd_avg),
        Text.assemble(share_text(share).rjust(4), (blocks, "cyan")),
        share_text(figures.common_cause_pfd_avg / figures.pfd_avg if figures.pfd_avg else 0),
        f"{architecture.channels - architecture.required}, {sil_text(figures.max_sil)}",
        number_text(figures.spurious_trips_per_year),
    ]


def _trips(per_year: float) -> str:
    if per_year == 0:
        return "none"
    between = (1 / per_year, "years") if per_year <= 1 else (365 / per_year, "days")
    return f"{number_text(per_year)} a year; one every {number_text(between[0])} {between[1]}"


def _print_plant(console: Console, case: case_pb2.Case, design: DesignResult) -> None:
    rows = list(_plant_rows(case, design))
    if not rows:
        return
    console.print()
    life = duration_text(case.lifecycle.duration_hours)
    print_paragraph(console, f"The whole design, over {life}", "bold", lead="  ")
    print_table(console, [], [rows], align="lrl", indent=4)


def _plant_rows(case: case_pb2.Case, design: DesignResult) -> Iterator[Row]:
    if design.HasField("accident_probability"):
        indicator = pfd_text(design.accident_probability)
        yield ["Published indicator", indicator, Text("not a PFDavg; backs no SIL", "yellow")]
        yield ["True PFDavg", pfd_text(design.pfd_avg), sil_text(design.functions[0].sil)]
    if len(design.functions) > 1:
        yield ["Mean PFDavg", pfd_text(design.pfd_avg), "weighted by demand rate"]
        if design.HasField("spurious_trips_per_year"):
            yield ["Spurious trips", number_text(design.spurious_trips_per_year), "a year"]
    if design.HasField("downtime_hours"):
        yield ["Downtime", number_text(design.downtime_hours), "h"]
    if design.crew_demand:
        fewest, most = min(design.crew_demand), max(design.crew_demand)
        yield ["Crews needed", f"{fewest} to {most}" if fewest < most else str(most), "a week"]
    if design.HasField("staff"):
        yield ["Staff", str(design.staff), "people"]
    if design.HasField("lifecycle_cost"):
        total, costs = design.lifecycle_cost, design.costs
        yield ["Lifecycle cost", amount_text(total), f"{case.currency}, present value".lstrip(", ")]
        for part in ("procurement", "workforce", "upkeep", "overhauls", "downtime", "risk"):
            if amount := getattr(costs, part):
                yield [f"  {part}", amount_text(amount), share_text(amount / total)]
