"""The boundary between messages and the model loses nothing."""

import dataclasses

import pytest

from sisctl import load_case
from sisopt.model import (
    advice,
    equipment,
    experience,
    plant,
    results,
    schedule,
    search,
    specification,
    workforce,
)
from sisopt.model.case import Case, Limits, Maintenance
from sisopt.model.findings import Code, Finding
from sisopt.v1 import case_pb2
from sisopt.wire.cases import design_message, read_case
from sisopt.wire.parts import equipment_message, group_message, read_equipment, read_group
from sisopt.wire.revisions import revision_of
from tests.support.examples import EXAMPLES
from tests.support.model import with_designs

MODULES = advice, equipment, experience, plant, results, schedule, search, specification, workforce
CLASSES = {name: kind for module in MODULES for name, kind in vars(module).items()} | {
    "Case": Case,
    "Limits": Limits,
    "Maintenance": Maintenance,
    "Finding": Finding,
}
READ_APART = {"Case.format", "Separation.pds_beta_factors", "Workforce.hourly_cost"}
READ_APART |= {f"SafetyFunction.{name}" for name in specification.FunctionSheet._fields}
READ_APART |= {f"Subsystem.{name}" for name in specification.SubsystemSheet._fields}


def test_every_field_of_a_case_has_its_place_in_the_model():
    for name, message in case_pb2.DESCRIPTOR.message_types_by_name.items():
        if name in ("Design", "SubsystemChoice", "Block"):
            continue
        kind = CLASSES[name]
        known = {*dir(kind), *(f.name for f in fields_of(kind))}
        assert {f"{name}.{f.name}" for f in message.fields if f.name not in known} <= READ_APART


def fields_of(kind):
    return dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()


@pytest.mark.parametrize("file", sorted(EXAMPLES.glob("*.yaml")), ids=lambda file: file.stem)
def test_designs_groups_and_equipment_come_back_as_they_went(file):
    message = load_case(file)
    for design in read_case(message, searched=True).designs:
        again = with_designs(message, [design_message(design)]).designs[-1]
        assert design_message(again) == design_message(design)
        for choice in design.choices:
            group, built = choice.voting_group(35_040), choice.equipment(35_040)
            assert read_group(group_message(group)) == group
            returned = read_equipment(equipment_message(built))
            assert returned[1:] == built[1:]
            # Costing needs an assembly's sums alone.
            unsent = {"coverage_is_assumed": False, "parts": ()}
            assert returned.device._replace(**unsent) == built.device._replace(**unsent)


def test_any_field_that_the_first_release_lacked_makes_a_case_a_later_one():
    assert revision_of(load_case(EXAMPLES / "oil-terminal.yaml"), searched=True) == 1
    assert revision_of(case_pb2.Case(), searched=True) == 2
    for later in (
        {"functions": [{"production_loss": 1}]},
        {"subsystems": [{"installed": {"policy": "TEST_POLICY_PARALLEL"}}]},
        {"subsystems": [{"partial_test": {"effort_hours": 1}}]},
        {"designs": [{"subsystems": [{"start_week": 1}]}]},
        {"maintenance": {"per_subsystem": True}},
        {"workforce": {"hourly_cost": 0}},
        {"limits": {"disproportion": 1}},
    ):
        assert revision_of(case_pb2.Case(**later)) == 2


def test_the_manual_lists_every_code_of_a_finding():
    manual = (EXAMPLES.parent / "docs/results.md").read_text("utf-8")
    assert [code for code in Code if f"`{code}`" not in manual] == []
