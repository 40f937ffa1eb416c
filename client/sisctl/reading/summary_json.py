"""What `sisctl validate --json` prints."""

from decimal import Decimal

from google.protobuf.json_format import MessageToDict

from sisctl.reading.grammar import Json
from sisctl.reading.loading import LoadedCase
from sisctl.reading.problems import CaseError, Problem
from sisopt.model.case import Method
from sisopt.model.design_space import design_space_size

# Python neither writes nor reads an integer of more than 4300 digits.
_LARGEST_INTEGER = 10**4000


def summary_json(loaded: LoadedCase, method: Method) -> Json:
    lacks = loaded.lacks_by_command(method)
    summary = {
        "valid": True,
        "warnings": loaded.warnings,
        "ready_for": [command for command, problems in lacks.items() if not problems],
        "case": MessageToDict(loaded.message, preserving_proto_field_name=True),
    }
    if size := design_space_size(loaded.case):
        summary["design_space"] = size if size < _LARGEST_INTEGER else f"{Decimal(size):.2e}"
    return summary


def refusal_json(error: CaseError) -> Json:
    problems = [_problem_json(problem) for problem in error.problems]
    return {"valid": False, "error": str(error), "problems": problems}


def _problem_json(problem: Problem) -> Json:
    place, key, value = problem.origin
    parts = {**place._asdict(), "key": key, "value": value, "cause": problem.cause}
    return {name: part for name, part in parts.items() if part}
