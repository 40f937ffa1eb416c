"""Reading a whole plant from a workbook: python -m benchmarks.workbooks.

Each row is one `sisctl validate`, by the wall clock, and the median of three.
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import xlsxwriter

from benchmarks.tables import table, verdict
from sisopt.validation.limits import MAX_FUNCTIONS
from tests.support.invented_plants import invented_plant

# The invented plant has a little over two subsystems to a function.
FUNCTIONS_FOR_2500_SUBSYSTEMS = 1120
MOST_SECONDS = 5


def sisctl(*arguments: object) -> int:
    command = [sys.executable, "-m", "sisctl", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, check=False).returncode


def seconds_to_validate(case: Path, status: int) -> float:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        if sisctl("validate", case) != status:
            raise RuntimeError(f"{case} did not end with status {status}")
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def plant_row(folder: Path, functions: int, most_seconds: float | None) -> list[object]:
    plant = invented_plant(functions, installed=True)
    source, workbook = folder / f"{functions}.json", folder / f"{functions}.xlsx"
    source.write_text(json.dumps(plant))
    sisctl("convert", source, workbook)
    seconds = seconds_to_validate(workbook, 0)
    target = f"{most_seconds} s: {verdict(seconds < most_seconds)}" if most_seconds else ""
    size = f"{functions:,} functions, {len(plant['subsystems']):,} subsystems"
    return [size, f"{seconds:.1f}", target]


def oversized_row(folder: Path) -> list[object]:
    file = folder / "oversized.xlsx"
    with xlsxwriter.Workbook(file, {"constant_memory": True}) as workbook:
        settings = workbook.add_worksheet("Settings")
        settings.write_row(0, 0, ["Setting", "Value"])
        settings.write_row(1, 0, ["Lifecycle: duration", "20 years"])
        sheet = workbook.add_worksheet("Subsystems")
        sheet.write_row(0, 0, ["Tag", "Role", "MTTR (h)"])
        for line in range(1, 60_001):
            sheet.write_row(line, 0, [f"PT-{line}", "sensor", 8])
    return ["60,000 rows, refused", f"{seconds_to_validate(file, 2):.1f}", ""]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        rows = [
            plant_row(folder, FUNCTIONS_FOR_2500_SUBSYSTEMS, MOST_SECONDS),
            plant_row(folder, MAX_FUNCTIONS, None),
            oversized_row(folder),
        ]
    print(table(["Workbook", "Seconds", "Target"], rows))


if __name__ == "__main__":
    main()
