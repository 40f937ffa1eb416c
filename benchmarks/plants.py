"""Whole plants with crews sized by hours: python -m benchmarks.plants [ROW...].

Each row is one `sisctl submit --json` of an invented plant, from a stopped stack with an empty
cache. With --case, a case file is measured in the same way.
"""

import argparse
import json
import math
from pathlib import Path
from typing import NamedTuple

from benchmarks.search import Run, submit
from benchmarks.stacks import GB, new_home
from benchmarks.tables import table, verdict
from tests.support.invented_plants import invented_plant


class Row(NamedTuple):
    functions: int
    kind: str
    most_seconds: float
    widest_gap: float


ROWS = [
    Row(100, "installed", 30, 0.01),
    Row(100, "installed, unmanned", 60, 0.03),
    Row(100, "new build", 180, 0.01),
    Row(300, "installed", math.inf, 0.01),
    Row(1000, "installed", 300, 0.01),
    Row(1000, "new build", math.inf, 0.02),
]
MOST_BYTES = 4 * GB
HEADINGS = ["Seconds", "Stolen", "GiB", "Designs", "Cheapest, millions", "Above its bound"]


def cells(run: Run) -> list[object]:
    return [
        f"{run.seconds:.0f}",
        f"{run.stolen / run.seconds:.0%}",
        f"{run.peak_bytes / GB:.2f}",
        len(run.result["designs"]),
        f"{run.cheapest / 1e6:.2f}",
        f"{above_bound(run):.2%}",
    ]


def above_bound(run: Run) -> float:
    return run.cheapest / run.result["cost_lower_bound"] - 1


def measured(row: Row, workers: int) -> list[object]:
    plant = invented_plant(
        row.functions, installed="installed" in row.kind, unmanned="unmanned" in row.kind
    )
    with new_home(workers) as home:
        case = home.root / "plant.json"
        case.write_text(json.dumps(plant))
        run = submit(home, case)
    is_met = run.seconds <= row.most_seconds and above_bound(run) <= row.widest_gap
    time = f"{row.most_seconds:g} s, " if row.most_seconds < math.inf else ""
    target = f"{time}{row.widest_gap:.0%}: {verdict(is_met and run.peak_bytes <= MOST_BYTES)}"
    return [f"{row.functions:,}, {row.kind}", *cells(run), target]


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("rows", nargs="*", type=int, help="from 1; all by default")
    parser.add_argument("--case", type=Path, action="append", default=[])
    parser.add_argument("--workers", type=int, default=0, help="start the stack first, with these")
    asked = parser.parse_args()
    numbers = asked.rows or ([] if asked.case else range(1, len(ROWS) + 1))
    rows = [measured(ROWS[number - 1], asked.workers) for number in numbers]
    for path in asked.case:
        with new_home(asked.workers) as fresh:
            rows.append([path.name, *cells(submit(fresh, path)), ""])
    print(table(["Functions", *HEADINGS, "Target"], rows))
