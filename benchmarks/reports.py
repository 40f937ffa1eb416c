"""Reports of a whole plant: python -m benchmarks.reports.

Each row is one `sisctl report` of an invented, installed plant of 1,000 functions, by the wall
clock, on a running stack.
"""

import json
import time
from pathlib import Path

from benchmarks.stacks import new_home
from benchmarks.tables import table, verdict
from sisctl.local.home import Home
from tests.support.invented_plants import invented_plant
from tests.support.stack import run_sisctl

FUNCTIONS = 1000
MOST_PAGE_SECONDS = 60
MOST_PAGE_BYTES = 15e6


def row(home: Home, case: Path, ending: str) -> list[object]:
    file, start = case.with_suffix(ending), time.perf_counter()
    run_sisctl("report", case, "-o", file, SISCTL_HOME=home.root).check_returncode()
    seconds, size = time.perf_counter() - start, file.stat().st_size
    is_met = seconds < MOST_PAGE_SECONDS and size < MOST_PAGE_BYTES
    target = f"{MOST_PAGE_SECONDS} s, {MOST_PAGE_BYTES / 1e6:g} MB: {verdict(is_met)}"
    return [ending, f"{seconds:.0f}", f"{size / 1e6:.1f}", target if ending == ".html" else ""]


def main() -> None:
    with new_home(workers=2) as home:
        case = home.root / "plant.json"
        case.write_text(json.dumps(invented_plant(FUNCTIONS, installed=True)))
        rows = [row(home, case, ending) for ending in (".html", ".xlsx")]
    print(table(["Format", "Seconds", "MB", "Target"], rows))


if __name__ == "__main__":
    main()
