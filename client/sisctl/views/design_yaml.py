"""A design as an entry of a case file."""

import yaml

from sisctl.views.figures import duration_text
from sisopt.case.names import POLICY_NAMES, architecture_name
from sisopt.v1 import case_pb2


def design_yaml(design: case_pb2.Design) -> str:
    """A `designs:` section that holds this one design."""
    entry = {
        "test_interval": duration_text(design.test_interval_hours),
        "overhaul_interval": duration_text(design.overhaul_interval_hours),
        "subsystems": {choice.name: _choice_line(choice) for choice in design.subsystems},
    }
    # With no default style, only the innermost mappings, the choices, take one line each.
    return yaml.safe_dump(
        {"designs": {design.name: entry}},
        default_flow_style=None,
        sort_keys=False,
        allow_unicode=True,
        width=10_000,
    )


def _choice_line(choice: case_pb2.SubsystemChoice) -> dict[str, str]:
    line = {"device": choice.device, "architecture": architecture_name(choice.architecture)}
    if choice.separation:
        line["separation"] = choice.separation
    line["policy"] = POLICY_NAMES[choice.policy]
    return line
