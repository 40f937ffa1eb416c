"""The oil terminal made larger, as the documents of case files."""

import random
from pathlib import Path
from typing import Any

import yaml

EXAMPLE = Path(__file__).parents[1] / "examples" / "oil-terminal.yaml"

Document = dict[str, Any]


def with_catalogue(times: int) -> Document:
    """Each device gets rivals whose rates and price are within 30% of its own."""
    case = _with_varied_devices(times, 0.3)
    for subsystem in case["subsystems"].values():
        names = subsystem["devices"]
        names += [f"{name}-{copy}" for copy in range(2, times + 1) for name in names]
    return case


def with_tanks(count: int) -> Document:
    """Tanks that share one workforce. Each has six subsystems, a function and its own devices."""
    case = _with_varied_devices(count, 0.15)
    for section, parts in (("subsystems", "devices"), ("functions", "subsystems")):
        case[section] |= {
            f"{name}-{tank}": entry | {parts: [f"{part}-{tank}" for part in entry[parts]]}
            for tank in range(2, count + 1)
            for name, entry in case[section].items()
        }
    return case


def _with_varied_devices(times: int, spread: float) -> Document:
    rng = random.Random(1)

    def varied(device: Document) -> Document:
        changes = {"purchase_cost": device["purchase_cost"] * rng.uniform(1 - spread, 1 + spread)}
        for key in ("dangerous_rate", "spurious_rate"):
            rate, unit = device[key].split()
            changes[key] = f"{float(rate) * rng.uniform(1 - spread, 1 + spread):.3e} {unit}"
        return device | changes

    case: Document = yaml.safe_load(EXAMPLE.read_text())
    del case["designs"]
    case["devices"] |= {
        f"{name}-{copy}": varied(device)
        for copy in range(2, times + 1)
        for name, device in case["devices"].items()
    }
    return case
