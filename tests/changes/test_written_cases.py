"""A case that is written out from its message reads back as that very message."""

import random

import pytest

from sisctl.reading import read_case
from sisctl.reading.grammar import Named, Section
from sisctl.reading.keys import CASE
from sisctl.writing.from_message import _WORDS_FOR_FLAGS, _key_of, case_document
from sisctl.writing.text import case_yaml
from sisopt.v1 import case_pb2
from tests.evaluation.cases import PLANT, loaded
from tests.evaluation.test_loops import LOOPS
from tests.support.examples import EXAMPLES

FILES = [*EXAMPLES.glob("*.yaml"), *(EXAMPLES.parent / "tests/release/first").glob("*.yaml")]


def again(message, folder):
    (file := folder / "again.yaml").write_bytes(case_yaml(case_document(message)))
    return read_case(file)


@pytest.mark.parametrize("file", sorted(FILES), ids=lambda file: f"{file.parent.name}-{file.stem}")
def test_examples_come_back_whole(file, tmp_path):
    original = read_case(file)
    written = again(original.message, tmp_path)
    assert written.message == original.message
    assert len(written.warnings) <= len(original.warnings)


@pytest.mark.parametrize("seed", range(10))
def test_any_figure_and_any_name_come_back_exactly(tmp_path, seed):
    rng, case = random.Random(seed), loaded(tmp_path, PLANT)
    for part in (*case.devices, *case.functions, *case.subsystems, *case.separations, case.plant):
        for field, value in part.ListFields():
            if isinstance(value, float):
                digits = rng.choice([3, 4, 17])
                setattr(part, field.name, float(f"{value * rng.uniform(0.9, 1):.{digits}g}"))
    case.separations[0].beta = case.workforce.schedules[0].daily_pay = 0
    case.subsystems[1].renewed_at_overhaul = True
    case.functions[0].name = ["null", "007", "a: b", "yes", "1e3"][seed % 5]
    case.functions[0].description = "# one\n- two"
    case.functions[0].fields.add(name="no", text="")
    case.specification.revision = "1.10"
    assert again(case, tmp_path).message == case


def test_votes_assemblies_and_certificates_come_back(tmp_path):
    changes = [("type: B}\n  fork", "type: B, sd_rate: 9 FIT, systematic_capability: 2}\n  fork")]
    changes.append(("2oo3, separation: like", "1oo2D, separation: like"))
    changes.append((", on_detected_fault: trip", ", switchover_coverage: 90%"))
    for case in (loaded(tmp_path, LOOPS), loaded(tmp_path, LOOPS, *changes)):
        assert again(case, tmp_path).message == case


def test_every_field_of_the_contract_has_its_key():
    def check(grammar, message, skipped=""):
        for field in message.fields:
            if field.name not in (skipped, "blocks", *_WORDS_FOR_FLAGS):
                inner = _key_of(grammar, field).grammar
                inner = getattr(inner, "in_place", inner)
                name = inner.key_field if isinstance(inner, Named) else ""
                if isinstance(entry := getattr(inner, "entry", inner), Section):
                    yield from check(entry, field.message_type, name)
                yield field.full_name

    assert "sisopt.v1.WorkRules.max_staff" in list(check(CASE, case_pb2.Case.DESCRIPTOR))
