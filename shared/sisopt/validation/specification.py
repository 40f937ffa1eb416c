"""Checks of what a case says for its requirements specification."""

import re

from google.protobuf.message import Message

from sisopt.model.specification import FunctionSheet, Specification
from sisopt.v1 import case_pb2
from sisopt.validation import limits
from sisopt.validation.fields import check_name, check_text, check_unique
from sisopt.validation.violations import Checks

# Neither a Word file nor a workbook can hold these.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]")


def check_specification(checks: Checks, specification: case_pb2.Specification) -> None:
    _check_texts(checks, specification, Specification._fields)


def check_function_sheet(checks: Checks, function: case_pb2.SafetyFunction) -> None:
    _check_texts(checks, function, FunctionSheet._fields)
    for name in ("response_time_hours", "process_safety_time_hours"):
        if function.HasField(name):
            checks.positive(name, getattr(function, name), high=limits.MAX_TASK_HOURS)
    checks.number("max_spurious_trips_per_year", function.max_spurious_trips_per_year)


def check_subsystem_sheet(checks: Checks, subsystem: case_pb2.Subsystem) -> None:
    checks.number("response_time_hours", subsystem.response_time_hours, high=limits.MAX_TASK_HOURS)
    if subsystem.tags and checks.count("tags", subsystem.tags, limits.MAX_TAGS):
        check_unique(checks, "tags", subsystem.tags)
        for index, tag in enumerate(subsystem.tags):
            check_text(checks.at("tags", index), "", tag)


def _check_texts(checks: Checks, message: Message, names: tuple[str, ...]) -> None:
    for field, value in message.ListFields():
        if field.name in names and isinstance(value, str):
            _check_paragraph(checks, field.name, value)
        elif field.name == "fields" and checks.count("fields", value, limits.MAX_FREE_FIELDS):
            check_unique(checks, "fields", (each.name for each in value), "name")
            for index, each in enumerate(value):
                check_name(checks.at("fields", index), each.name)
                _check_paragraph(checks.at("fields", index), "text", each.text)


def _check_paragraph(checks: Checks, name: str, text: str) -> None:
    most = limits.MAX_TEXT_LENGTH
    checks.require(len(text) <= most, name, f"has {len(text)} characters; at most {most}")
    checks.require(not _UNPRINTABLE.search(text), name, "must not hold control characters")
