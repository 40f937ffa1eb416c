"""A design as an entry of a case file."""

import yaml

from sisopt.model.design import Choice, Design
from sisopt.wording import duration_text


def design_yaml(design: Design) -> str:
    """A `designs:` section that holds this one design."""
    is_mixed = len(design.test_intervals_hours) > 1
    has_starts = any((choice.start_week or 1) > 1 for choice in design.choices)
    shared = {} if is_mixed else {"test_interval": duration_text(design.test_intervals_hours[0])}
    entry = {
        **shared,
        "overhaul_interval": duration_text(design.overhaul_interval_hours),
        "subsystems": {
            choice.name: _choice_line(choice, is_mixed, has_starts) for choice in design.choices
        },
    }
    # With no default style, only the innermost mappings, the choices, take one line each.
    return yaml.safe_dump(
        {"designs": {design.name: entry}},
        default_flow_style=None,
        sort_keys=False,
        allow_unicode=True,
        width=10_000,
    )


def _choice_line(choice: Choice, with_interval: bool, with_start: bool) -> dict[str, str | int]:
    line: dict[str, str | int] = {}
    if not choice.subsystem.certified:
        line = {"device": choice.device.name, "architecture": str(choice.architecture)}
    if choice.separation:
        line["separation"] = choice.separation.name
    line["policy"] = choice.policy.value
    if with_interval:
        line["test_interval"] = duration_text(choice.test_interval_hours)
    if with_start and choice.start_week:
        line["start_week"] = choice.start_week
    return line
