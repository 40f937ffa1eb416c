"""The requirements of one design: all that must be true for its figures to hold.

Each rule is stated once, and only if something takes credit for it. The values that the rules
refer to stand on the data sheets of the functions, subsystems and devices.
"""

import itertools
from collections.abc import Iterable, Iterator

from sisopt.model.advice import Requirement, RequirementSection, SectionKind
from sisopt.model.case import Case
from sisopt.model.response import responses
from sisopt.model.results import DesignResult
from sisopt_optimiser.advice import checklist
from sisopt_optimiser.advice.clauses import Clause
from sisopt_optimiser.advice.function_requirements import FunctionRequirements
from sisopt_optimiser.advice.site_requirements import (
    OPERATION,
    plant_requirements,
    workforce_requirements,
)
from sisopt_optimiser.advice.subsystem_requirements import SubsystemRequirements, device_clauses

Sheets = dict[str, list[Clause]]
"""By the name of their subject."""


def requirements(case: Case, design: DesignResult) -> tuple[RequirementSection, ...]:
    """The common requirements, the data sheets, and then what is still blank."""
    response = responses(case)
    functions = {
        each.name: FunctionRequirements(case, each, result, response[each.name]).clauses()
        for each, result in zip(case.functions, design.functions, strict=True)
    }
    subsystems = {
        choice.name: SubsystemRequirements(case, design.design, choice).clauses()
        for choice in design.design.choices
    }
    built = (each.device for each in design.design.choices if not each.subsystem.certified)
    used = {each.name: each for device in built for each in (device, *device.parts)}
    devices = {name: list(device_clauses(device)) for name, device in used.items()}
    common = {
        "Functions": [*_rules(functions), *checklist.common_texts(case)],
        "Subsystems": _rules(subsystems),
        "Devices": _rules(devices),
        "Operation": list(OPERATION),
        "Plant": list(plant_requirements(case, design)),
        "Workforce": list(workforce_requirements(case, design)),
    }
    stated = [(title, clauses) for title, clauses in common.items() if clauses]
    blanks = list(checklist.blanks(case))
    return (
        *(_section(str(n), title, clauses) for n, (title, clauses) in enumerate(stated, 1)),
        *_data_sheets("F", SectionKind.FUNCTION, functions),
        *_data_sheets("S", SectionKind.SUBSYSTEM, subsystems),
        # Not "D", which numbers a job's designs.
        *_data_sheets("E", SectionKind.DEVICE, devices),
        *([_section("B", "Still blank", blanks, SectionKind.BLANKS)] if blanks else []),
    )


def _rules(sheets: Sheets) -> list[Requirement]:
    """Each once, with those of one topic together, in the order of the fullest sheet."""
    clauses = list(itertools.chain(*sorted(sheets.values(), key=len, reverse=True)))
    rules = dict.fromkeys(clause.common for clause in clauses if clause.rule)
    topics = list(dict.fromkeys(rule.topic for rule in rules))
    return sorted(rules, key=lambda rule: topics.index(rule.topic))


def _data_sheets(letter: str, kind: SectionKind, sheets: Sheets) -> Iterator[RequirementSection]:
    for n, (name, clauses) in enumerate(sheets.items(), 1):
        lines = (clause.line for clause in clauses if clause.value)
        yield _section(f"{letter}{n}", f"{kind.capitalize()} {name}", lines, kind, name)


def _section(
    number: str,
    title: str,
    clauses: Iterable[Requirement],
    kind: SectionKind = SectionKind.COMMON,
    subject: str = "",
) -> RequirementSection:
    numbered = (each._replace(number=f"{number}.{n}") for n, each in enumerate(clauses, 1))
    return RequirementSection(title, tuple(numbered), kind, subject, number)
