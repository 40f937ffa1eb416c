"""A case as YAML or JSON."""

import json
import re

import yaml

from sisctl.reading.document import Mapping, Node, Sequence
from sisctl.reading.keys import CASE

_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_NUMBER = re.compile(r"(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?")


def case_yaml(document: Mapping) -> bytes:
    sections = (
        yaml.dump(
            {key: value},
            Dumper=_DUMPER,
            # Only the innermost sections and lists take one line each.
            default_flow_style=None if isinstance(value, dict | list) else False,
            sort_keys=False,
            allow_unicode=True,
            width=100,
        )
        + "\n" * isinstance(value, dict)
        for key, value in _sections(document).items()
    )
    return ("".join(sections).rstrip() + "\n").encode()


def case_json(document: Mapping) -> bytes:
    return (json.dumps(_sections(document), indent=2, ensure_ascii=False) + "\n").encode()


def _sections(document: Mapping) -> dict[str, object]:
    return {key: _data(document.entries[key][1]) for key in CASE.by_name if key in document.entries}


def _data(node: Node) -> object:
    """Text becomes a number or a truth value only if that is spelt the same."""
    if isinstance(node, Mapping):
        return {key: _data(child) for key, (_, child) in node.entries.items()}
    if isinstance(node, Sequence):
        return [_data(each) for each in node.items]
    if node.is_null:
        return None
    if _NUMBER.fullmatch(node.text) or node.text in ("true", "false"):
        value = json.loads(node.text)
        return value if json.dumps(value) == node.text else node.text
    return node.text
