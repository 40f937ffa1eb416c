"""A design as an entry of a case file."""

import io

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap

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
    yaml = YAML()
    yaml.width = 10_000
    text = io.StringIO()
    yaml.dump({"designs": {design.name: entry}}, text)
    return text.getvalue()


def _choice_line(choice: case_pb2.SubsystemChoice) -> CommentedMap:
    line = CommentedMap(device=choice.device, architecture=architecture_name(choice.architecture))
    if choice.separation:
        line["separation"] = choice.separation
    line["policy"] = POLICY_NAMES[choice.policy]
    line.fa.set_flow_style()
    return line
