"""The schema and the reference page keep up with the reader."""

import json
import re
from pathlib import Path

import jsonschema
import pytest
import yaml
from typer.testing import CliRunner

from sisctl.main import app
from sisctl.reading.numbers import Notation
from sisctl.reading.sheets.case_forms import TABLES
from sisctl.reading.tables.headings import Heading, read_heading
from tests.cases.samples import DEVICES, EXAMPLES, FIXTURES, ROOT, SMALL, changed

PAGE = (ROOT / "docs/case-file.md").read_text(encoding="utf-8")
TABLES_PAGE = (ROOT / "docs/tables.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def schema():
    printed = json.loads(CliRunner().invoke(app, ["schema"]).stdout)
    jsonschema.Draft7Validator.check_schema(printed)
    return printed


def key_paths(schema, path=""):
    for name, child in schema.get("properties", {}).items():
        yield path + name
        yield from key_paths(child, f"{path}{name}.")
    for child in (
        *schema.get("anyOf", []),
        schema.get("items"),
        schema.get("additionalProperties"),
    ):
        if child:
            yield from key_paths(child, path)


@pytest.mark.parametrize("path", [*EXAMPLES, FIXTURES / "format-1.yaml"], ids=lambda p: p.stem)
def test_the_schema_accepts_good_cases(schema, path):
    case = yaml.safe_load(path.read_text(encoding="utf-8"))
    assert list(jsonschema.Draft7Validator(schema).iter_errors(case)) == []


@pytest.mark.parametrize(
    ("old", "new"), [("repair_time", "repair_tme"), ("8 h", "8"), ("10%", "10"), ("format: 1", "")]
)
def test_the_schema_flags_common_slips(schema, old, new):
    assert not jsonschema.Draft7Validator(schema).is_valid(yaml.safe_load(changed(old, new)))


def test_the_page_has_a_row_for_every_key_and_no_other(schema):
    documented = set()
    for section in PAGE.split("\n## Keys\n")[1].split("\n## ")[0].split("\n### "):
        parent = re.match(r"`(\w+)`", section)
        for name in re.findall(r"^\| `([\w.]+)` \|", section, re.MULTILINE):
            documented.add(f"{parent[1]}.{name}" if parent else name)
    # Each table's source has the keys that the page on tables gives once.
    source = re.findall(r"^\| `(\w+)` \|", TABLES_PAGE.split("\n## ")[1], re.MULTILINE)
    tables = ("functions", "subsystems", "devices", "defaults")
    documented |= {f"{table}.{key}" for table in tables for key in source}
    assert documented == set(key_paths(schema))


@pytest.mark.parametrize("table", ["devices", "functions", "subsystems"])
def test_the_headings_on_the_page_are_read_as_it_says(table):
    section = TABLES_PAGE.split(f"\n## {table.capitalize()}\n")[1].split("\n## ")[0]
    rows = dict(re.findall(r"^\| `([\w.]+)` \| (.+) \|$", section, re.MULTILINE))
    assert tuple(rows.pop("name").split(", ")) == TABLES[table].names
    for key, headings in rows.items():
        for heading in (key, *headings.split(", ")):
            assert read_heading(heading, TABLES[table], Notation()) == Heading(key), heading


def test_the_samples_on_the_page_are_read(read):
    assert read(re.search(r"```yaml\n(format.+?)```", PAGE, re.DOTALL)[1]).message.designs
    Path("list.csv").write_text(
        re.search(r"```csv\n(Approved.+?)```", TABLES_PAGE, re.DOTALL)[1], "utf-8"
    )
    devices = read(changed(DEVICES, "devices: list.csv\n", SMALL)).message.devices
    assert [device.du_rate_per_hour for device in devices] == [1.505e-7, 1.8e-6]
