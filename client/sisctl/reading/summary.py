"""A case as it was understood, in normal units, so that a misread figure stands out."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

from google.protobuf.message import Message
from rich.console import Console
from rich.text import Text

from sisctl.reading.loading import LoadedCase
from sisctl.reading.overview import function_overview, subsystem_overview
from sisctl.terminal import printable
from sisctl.views.experience import print_rates
from sisctl.views.layout import GOOD, print_heading, print_paragraph, print_points, print_table
from sisopt.model.case import Method
from sisopt.model.design import Design
from sisopt.model.design_space import design_space_size
from sisopt.model.structure import block_text
from sisopt.model.units import HOURS_PER_YEAR
from sisopt.v1 import case_pb2
from sisopt.validation.fields import architecture_name
from sisopt.validation.parts import DEVICE_COSTS
from sisopt.wire.enums import (
    CAPABILITIES,
    DEVICE_TYPES,
    FAULT_ACTIONS,
    FAULT_TOLERANCE_RULES,
    POLICIES,
    ROLES,
)
from sisopt.wire.functions import mode_of, read_function
from sisopt.wording import counted, duration_text, every_text, limit_text, listed, percent_text

_MOST_ROWS_SHOWN = 60
_MOST_DEVICES_SHOWN = 100
_MOST_NAMES_LISTED = 12
_SHARES = ("switchover_coverage", "rest_after_trip", "production_loss")


def print_summary(console: Console, loaded: LoadedCase, method: Method, *, full: bool) -> None:
    case = loaded.message
    is_long = not full and len(case.functions) + len(case.subsystems) > _MOST_ROWS_SHOWN
    console.print(Text(case.name or "Unnamed case", "bold"))
    print_paragraph(console, "; ".join(_settings(case)))
    functions = function_overview(case) if is_long else list(map(_function, case.functions))
    _print_points(console, "Functions", functions)
    _print_points(console, "Separations", [_separation(each) for each in case.separations])
    _print_points(console, "Tables", list(_tables(loaded)))
    _print_devices(console, case, full=full)
    rates = (device.rate_summary for device in loaded.case.devices)
    print_rates(console, loaded.case, [rate for rate in rates if rate])
    subsystems = (_subsystem(case, each) for each in case.subsystems)
    _print_points(console, "Subsystems", subsystem_overview(case) if is_long else list(subsystems))
    _print_points(console, "Plant and workforce", _operations(case))
    _print_points(console, "Designs", [_design(each) for each in loaded.case.designs])
    _print_points(console, "Search", list(_search(case, design_space_size(loaded.case))))
    console.print()
    if is_long:
        print_paragraph(console, "--full lists every function and subsystem.")
    lacks = loaded.lacks_by_command(method)
    ready = [f"sisctl {command}" for command, problems in lacks.items() if not problems]
    verdict = (
        f"The case is valid, and ready for {listed(ready)}." if ready else "The case is valid."
    )
    print_paragraph(console, verdict, GOOD)
    for command, problems in lacks.items():
        # A key that is written is one that the command cannot use, not one that it lacks.
        if refused := next((each for each in problems if each.origin.written), None):
            print_paragraph(
                console, f"Not for sisctl {command}: {refused.origin.label}: {refused.cause}."
            )
        elif keys := list(dict.fromkeys(problem.origin.label for problem in problems)):
            print_paragraph(console, f"sisctl {command} also needs {listed(keys, 4)}.")


def _print_points(console: Console, heading: str, points: Sequence[str]) -> None:
    if points:
        print_heading(console, heading)
        print_points(console, map(printable, points))


def _settings(case: case_pb2.Case) -> Iterator[str]:
    yield f"Lifecycle {duration_text(case.lifecycle.duration_hours)}"
    if case.lifecycle.HasField("discount_rate"):
        yield f"discount rate {percent_text(case.lifecycle.discount_rate)}"
    if case.currency:
        yield f"money in {case.currency}"
    if case.HasField("min_confidence"):
        yield f"confidence at least {percent_text(case.min_confidence)}"
    rule = case.fault_tolerance or case_pb2.FAULT_TOLERANCE_RULE_IEC61511_2016
    yield f"fault tolerance by {FAULT_TOLERANCE_RULES[rule]}"


def _function(function: case_pb2.SafetyFunction) -> str:
    blocks = read_function(function, {}).blocks
    parts = [
        listed([block_text(each) for each in blocks]),
        f"{function.demand_rate_per_hour * HOURS_PER_YEAR:.4g} demands a year",
    ]
    if (mode := mode_of(function)).uses_pfh:
        parts = [*parts[: 1 + bool(function.demand_rate_per_hour)], f"{mode} mode"]
    if function.HasField("max_pfh"):
        parts.append(f"PFH below {limit_text(function.max_pfh)} /h")
    if function.HasField("target_sil"):
        parts.append(f"target SIL {function.target_sil}")
    if function.HasField("max_pfd"):
        parts.append(f"PFDavg below {limit_text(function.max_pfd)}")
    if function.HasField("min_confidence"):
        parts.append(f"confidence at least {percent_text(function.min_confidence)}")
    if function.HasField("hazard_cost"):
        parts.append(f"hazard cost {_amount(function.hazard_cost)}")
    if function.HasField("production_loss"):
        parts.append(f"production loss {percent_text(function.production_loss)}")
    return f"{function.name}: {'; '.join(parts)}"


def _separation(separation: case_pb2.Separation) -> str:
    parts = [f"β {percent_text(separation.beta)}"]
    if separation.HasField("beta_d"):
        parts.append(f"β_D {percent_text(separation.beta_d)}")
    parts += [
        f"β × {each.factor:g} for {architecture_name(each.architecture)}"
        for each in separation.beta_factors
    ]
    if separation.pds_beta_factors:
        parts.append("β by architecture as in the PDS table")
    if separation.HasField("cost_factor"):
        parts.append(f"cost × {separation.cost_factor:g}")
    return f"{separation.name}: {'; '.join(parts)}"


def _tables(loaded: LoadedCase) -> Iterator[str]:
    """Each heading that is not just its key, and each that is not read."""
    for use in loaded.tables:
        read = [
            f"{heading!r} as {key}"
            for heading, key in use.columns.values()
            if not _is_own_heading(heading, key, use.key)
        ]
        unread = listed([repr(each.text) for each in use.unread], _MOST_NAMES_LISTED)
        parts = [f"read {', '.join(read)}"] * bool(read) + [f"not read: {unread}"] * bool(unread)
        source = use.header._replace(line=0, column="")
        if parts or source.file != loaded.document.place.file:
            yield f"{source}: {'; '.join(parts) or 'every column is read'}"


def _is_own_heading(heading: str, key: str, table: str) -> bool:
    def letters(text: str) -> str:
        return re.sub(r"\(.*|s\b|\W", "", text.lower().replace("_", " "))

    if key == "name":
        return letters(heading) in (key, letters(table), "roleortype", "setting")
    return letters(heading) in (letters(key), letters(key.removeprefix("subsystems.")))


def _print_devices(console: Console, case: case_pb2.Case, *, full: bool) -> None:
    used = {name for each in case.subsystems for name in (*each.devices, each.installed.device)}
    used.update(choice.device for design in case.designs for choice in design.subsystems)
    devices = list(case.devices)
    if len(devices) > _MOST_DEVICES_SHOWN:
        devices = [device for device in devices if device.name in used][:_MOST_DEVICES_SHOWN]
    if not case.devices:
        return
    shown = f"{len(devices)} of {len(case.devices):,}, all with --json; "
    detail = f"{shown if len(devices) < len(case.devices) else ''}rates per hour"
    print_heading(console, "Devices", detail)
    headings = ["Device", "λDU", "λDD", "λS", "DC", "Test coverage"]
    if plain := [_rates(each) for each in devices if not each.parts]:
        print_table(console, headings, [plain], align="lrrrrr", indent=2)
    if facts := list(filter(None, map(_device_facts, devices))):
        if not full and len(facts) > _MOST_NAMES_LISTED:
            facts[_MOST_NAMES_LISTED:] = [f"and {len(facts) - _MOST_NAMES_LISTED} more with --full"]
        print_points(console, map(printable, facts))
    names = (*DEVICE_COSTS, "renewal_cost")
    if costs := [name for name in names if any(_is_set(each, name) for each in devices)]:
        rows = [
            [each.name, *(_amount(getattr(each, n)) if _is_set(each, n) else "-" for n in costs)]
            for each in devices
        ]
        print_heading(console, "Device costs", case.currency)
        headings = ["Device", *(name.removesuffix("_cost").capitalize() for name in costs)]
        print_table(console, headings, [rows], align="l" + "r" * len(costs), indent=2)


def _device_facts(device: case_pb2.Device) -> str:
    facts = [f"{' + '.join(device.parts)} in series"] if device.parts else []
    if device.type:
        facts.append(f"type {DEVICE_TYPES[device.type]}")
    if device.systematic_capability:
        facts.append(f"systematic capability {CAPABILITIES[device.systematic_capability]}")
    if device.HasField("partial_test_coverage"):
        facts.append(f"partial tests reveal {percent_text(device.partial_test_coverage)}")
    return f"{device.name}: {'; '.join(facts)}" if facts else ""


def _rates(device: case_pb2.Device) -> list[str]:
    du, dd, safe = device.du_rate_per_hour, device.dd_rate_per_hour, device.spurious_rate_per_hour
    has_coverage = device.HasField("proof_test_coverage")
    return [
        device.name,
        _rate(du),
        _rate(dd),
        _rate(safe) if device.HasField("spurious_rate_per_hour") else "-",
        f"{100 * dd / (du + dd):.4g}%" if du + dd else "-",
        percent_text(device.proof_test_coverage) if has_coverage else "100% assumed",
    ]


def _subsystem(case: case_pb2.Case, subsystem: case_pb2.Subsystem) -> str:
    parts = [ROLES[subsystem.role], *_choices(subsystem), *_figures(subsystem)]
    if subsystem.on_detected_fault:
        parts.append(f"on a detected fault, {FAULT_ACTIONS[subsystem.on_detected_fault]}")
    if subsystem.fault_tolerance:
        parts.append(f"fault tolerance by {FAULT_TOLERANCE_RULES[subsystem.fault_tolerance]}")
    if subsystem.HasField("certified"):
        certified = subsystem.certified
        parts.append(
            f"certified for SIL {certified.sil}, with a PFDavg of {limit_text(certified.pfd_avg)} "
            f"when tested {every_text(certified.test_interval_hours)}"
        )
    elif subsystem.renewed_at_overhaul:
        parts.append("renewed at each overhaul")
    elif not subsystem.HasField("mission_time_hours"):
        parts.append(f"mission time {duration_text(case.lifecycle.duration_hours)}")
    if subsystem.HasField("partial_test"):
        test = subsystem.partial_test
        every = duration_text(test.interval_hours)
        parts.append(f"partial tests reveal {percent_text(test.coverage)} every {every}")
        if test.effort_hours:
            parts[-1] += f", for {duration_text(test.effort_hours)} of work"
    if subsystem.test_intervals_hours:
        parts.append(f"its own {_intervals(subsystem.test_intervals_hours)}")
    if subsystem.cross_check:
        parts.append("cross-checked")
    return f"{subsystem.name}: {'; '.join(parts)}"


def _choices(subsystem: case_pb2.Subsystem) -> list[str]:
    offers: list[Sequence[str]] = [
        subsystem.devices,
        [architecture_name(each) for each in subsystem.architectures],
        subsystem.separations,
    ]
    if subsystem.HasField("installed"):
        offers = [[f"installed {_installed(subsystem.installed)}"]]
    offers.append([POLICIES[policy] for policy in subsystem.policies])
    return [listed(names, _MOST_NAMES_LISTED) for names in offers if names]


def _installed(built: case_pb2.Installed) -> str:
    words = [f"{built.device} {architecture_name(built.architecture)} {built.separation}".rstrip()]
    if built.HasField("test_interval_hours"):
        words.append(f"tested today {every_text(built.test_interval_hours)}")
    return ", ".join([*words, *([POLICIES[built.policy]] if built.policy else [])])


def _operations(case: case_pb2.Case) -> list[str]:
    workforce = case.workforce
    groups = {
        "plant": _figures(case.plant),
        "workforce": _figures(workforce),
        **{f"schedule {each.name}": _figures(each) for each in workforce.schedules},
        "trips": [
            counted(each.weeks, "week")
            + (f" at pay × {each.cost_factor:g}" * bool(each.cost_factor))
            for each in workforce.trips
        ],
        "rules": _figures(workforce.rules),
        "rotation": _figures(workforce.rotation),
    }
    return [f"{title}: {'; '.join(parts)}" for title, parts in groups.items() if parts]


def _design(design: Design) -> str:
    return (
        f"{design.name}: tested every {_range(design.test_intervals_hours)}, "
        f"overhauled {every_text(design.overhaul_interval_hours)}"
    )


def _range(hours: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(map(duration_text, (min(hours), max(hours)))))


def _intervals(hours: Sequence[float]) -> str:
    return f"{counted(len(hours), 'test interval')}, {_range(hours)}"


def _search(case: case_pb2.Case, size: int) -> Iterator[str]:
    maintenance = case.maintenance
    parts = [_intervals(hours)] if (hours := maintenance.test_intervals_hours) else []
    if parts := [
        *parts,
        *["one for each subsystem"] * maintenance.per_subsystem,
        *_figures(maintenance),
    ]:
        yield "; ".join(parts)
    if limits := _figures(case.limits):
        yield "; ".join(limits)
    if size:
        count = f"{size:,}" if size < 10**9 else f"{Decimal(size):.2e}".replace("e+", "e")
        yield f"design space: {count} design{'s' * (size > 1)}"


def _figures(message: Message) -> list[str]:
    """Each number that the message itself holds, named as in the file and with its unit."""
    parts = []
    for field, value in message.ListFields():
        if type(value) not in (int, float) or field.enum_type:
            continue
        name, _, unit = field.name.rpartition("_")
        if unit == "hours" and not name.endswith(("weekly", "crew")):
            text = duration_text(value)
        elif unit in ("weeks", "days"):
            text = counted(value, unit[:-1])
        else:
            name = field.name
            text = percent_text(value) if name in _SHARES else _amount(value)
        parts.append(f"{name.replace('_', ' ')} {text}")
    return parts


def _is_set(message: Message, name: str) -> bool:
    return message.HasField(name)


def _amount(value: float) -> str:
    return f"{value:,.15g}"


def _rate(per_hour: float) -> str:
    return limit_text(float(f"{per_hour:.4g}"))
