"""Past each stated limit there is a refusal that names it, in the client and over gRPC."""

import math
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from sisopt.validation.violations import InvalidInputError
from tests.cases.samples import DEVICES, FULL, SMALL, changed

ALIAS_BOMB = "x-0: &n0 [a, a]\n" + "".join(
    f"x-{level}: &n{level} [*n{level - 1}, *n{level - 1}]\n" for level in range(1, 60)
)


def entries(count, value):
    return "".join(f"  e{index}: {value}\n" for index in range(count))


OVERSIZED = {
    "at most 8 MiB": lambda: SMALL + "#" * 2**23,
    "at most 20 levels": lambda: SMALL + "x-deep: " + "[" * 100_000,
    "at most 600,000, with aliases": lambda: ALIAS_BOMB + SMALL,
    "characters; at most 1000": lambda: changed("Small", "x" * 1001),
    "characters; at most 200": lambda: changed("Small", "x" * 201),
    "5001 entries; at most 5000": lambda: changed(DEVICES, DEVICES + entries(4999, "{}")),
    "subsystems: has 5001 entries": lambda: changed("designs:", entries(4999, "{}") + "designs:"),
    "too many channels; at most 16": lambda: changed("1oo2", "1oo17"),
    "intervals; at most 1000": lambda: changed("step: 3 months", "step: 1e-30 h", FULL),
    "tests in one cycle; at most 6000": lambda: changed("interval: 1 month", "interval: 1 h", FULL),
    "from 0 to 500": lambda: changed("min_crews: 2", "min_crews: 501", FULL),
    "Only the first 100": lambda: changed(DEVICES, DEVICES + entries(4000, "{}")),
}


@pytest.mark.parametrize("limit", OVERSIZED)
def test_a_case_past_a_limit(refused, limit):
    assert any(limit in line for line in refused(OVERSIZED[limit]()))


@pytest.mark.parametrize(
    ("body", "limit"),
    [
        (lambda: "".join(f"d{n},1,1\n" for n in range(5001)), "more than 5000 devices"),
        (lambda: "\n" * 60_000 + "d,1,1", "too many rows"),
        (lambda: "d,1,1" + ",x" * 200, "too many columns"),
    ],
)
def test_a_catalogue_past_a_limit(refused, body, limit):
    Path("list.csv").write_text("name,DU (FIT),DD (FIT)\n" + body())
    [line] = refused(changed(DEVICES, "devices: list.csv\n"))
    assert limit in line


def test_a_workbook_that_unpacks_too_large(refused):
    with zipfile.ZipFile("list.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * (33 * 2**20))
    assert "at most 32 MiB" in refused(changed(DEVICES, "devices: list.xlsx\n"))[0]


def test_the_most_devices_are_read(read):
    case = read(
        changed(DEVICES, DEVICES + entries(4998, "{du_rate: 1 FIT, dd_rate: 0 FIT}"))
    ).message
    assert len(case.devices) == 5000


@pytest.mark.parametrize(
    ("path", "spoil"),
    [
        ("format", lambda case: setattr(case, "format", 2)),
        ("devices", lambda case: case.devices.extend([case.devices[0]] * 5000)),
        ("subsystems", lambda case: case.subsystems.extend([case.subsystems[0]] * 5000)),
        (
            "maintenance.test_intervals_hours",
            lambda case: case.maintenance.test_intervals_hours.extend(range(200, 1200)),
        ),
        (
            "designs[0].subsystems[0].architecture",
            lambda case: setattr(case.designs[0].subsystems[0].architecture, "channels", 2**31),
        ),
        (
            "subsystems[2]",
            lambda case: setattr(case.subsystems[2].partial_test, "interval_hours", 1),
        ),
        ("workforce.min_crews", lambda case: setattr(case.workforce, "min_crews", 10**9)),
        (
            "devices[0].du_rate_per_hour",
            lambda case: setattr(case.devices[0], "du_rate_per_hour", math.nan),
        ),
    ],
)
def test_the_optimiser_refuses_the_same(read, client, path, spoil):
    case = read(FULL).message
    spoil(case)
    with pytest.raises(InvalidInputError) as caught:
        client.evaluate(case)
    assert f"case.{path}" in [violation.field for violation in caught.value.violations]


def test_a_sheet_with_a_cell_past_the_last_row(refused):
    with xlsxwriter.Workbook("list.xlsx") as workbook:
        workbook.add_worksheet().write_number(50_000, 0, 1)
    [line] = refused(changed(DEVICES, "devices: list.xlsx\n"))
    assert line.endswith("row 50001: too many rows; at most 50,000")
