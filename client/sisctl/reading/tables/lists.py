"""Several values in one cell: `PT-101, PLC, 1oo2(XV-1, [relay, breaker], separation: diverse)`."""

import json
import re
from collections.abc import Iterator

from sisctl.reading.document import (
    Mapping,
    Node,
    Scalar,
    Sequence,
    parse_document,
    plain_data,
    walk,
)
from sisctl.reading.limits import MAX_NESTING
from sisctl.reading.problems import CaseError, Place, Problem, UnreadableError

_TOKEN = re.compile(r'(?:^|(?<=[,;\n(\[{:]))[ \t]*"(?:[^"]|"")*"|[][(){},;\n]')
_VOTE = re.compile(r"([0-9]+ ?oo ?[0-9]+d?) ?(?:of ?)?[(\[](.*)[)\]]", re.IGNORECASE | re.DOTALL)
_OPTION = re.compile(r"([a-z_]+) ?[:=] ?(.+)", re.IGNORECASE | re.DOTALL)
_QUOTED = re.compile(r'["“„](.*)["”“]', re.DOTALL)
_NEEDS_QUOTES_IN_LIST = re.compile(r"[][(){},;:=\n]")
NOTHING = re.compile(r"[-–—]+|n\.?/?a\.?", re.IGNORECASE)
"""What people write in a cell to show that it was not just forgotten."""


def read_list(text: str, place: Place, depth: int = 0) -> list[Node]:
    if depth > MAX_NESTING:
        raise UnreadableError(f"is nested too deeply; at most {MAX_NESTING} levels")
    return [_item(each, place, depth) for each in _split(text)]


def read_section(text: str, place: Place) -> Node:
    """A cell such as `2oo3: 1.5, 1oo3: 0.5`, which is YAML with or without its braces."""
    problems: list[Problem] = []
    braced = text
    if not text.startswith("{"):
        braced = "{" + re.sub(r'("[^"]*")|[;\n]', lambda found: found[1] or ",", text) + "}"
    try:
        node = parse_document(braced, place.file, problems)
    except CaseError as error:
        problems = error.problems
    if problems:
        raise UnreadableError(f"must be 'key: value, key: value'; {problems[0].cause}")
    for each in walk(node):
        each.place = place
        if isinstance(each, Mapping):
            each.entries = {key: (place, child) for key, (_, child) in each.entries.items()}
    return node


def unquoted(text: str) -> str:
    inner = _QUOTED.fullmatch(text)
    return inner[1].replace('""', '"') if inner else text


def name_text(name: str) -> str:
    """In quotes, if it would not be read back as it is."""
    return _in_quotes(name) if NOTHING.fullmatch(name) or _QUOTED.fullmatch(name) else name


def list_text(items: list[Node]) -> str:
    return ", ".join(map(_item_text, items))


def section_text(node: Node) -> str:
    text = json.dumps(plain_data(node), ensure_ascii=False)
    text = re.sub(r"\\(.)", lambda sign: r"\u0022" if sign[1] == '"' else sign[0], text)
    return re.sub(r'(?<=[{\[ ])"(?!null")(\w[\w.%/-]*(?: [\w.%/-]+)*)"(?=[]},:])', r"\1", text)


def _split(text: str) -> Iterator[str]:
    depth = start = 0
    for token in _TOKEN.finditer(text):
        depth += (token[0] in "([{") - (token[0] in ")]}")
        if depth < 0:
            break
        if not depth and token[0] in ",;\n":
            yield from filter(None, [text[start : token.start()].strip()])
            start = token.end()
    if depth:
        raise UnreadableError("has a bracket without its partner; put such a name in quotes")
    yield from filter(None, [text[start:].strip()])


def _item(text: str, place: Place, depth: int) -> Node:
    if text.startswith("{"):
        return read_section(text, place)
    if text.startswith("[") and text.endswith("]"):
        return Sequence(place, read_list(text[1:-1], place, depth + 1))
    if not (vote := _VOTE.fullmatch(text)):
        return Scalar(place, unquoted(text))
    members = Sequence(place)
    node = Mapping(place, {"vote": (place, Scalar(place, vote[1])), "of": (place, members)})
    for part in _split(vote[2]):
        option = _OPTION.fullmatch(part)
        if not option:
            members.items += read_list(part, place, depth + 1)
        elif option[1].lower() in node.entries:
            raise UnreadableError(f"gives a vote's {option[1]} twice; keep one")
        else:
            node.entries[option[1].lower()] = place, Scalar(place, unquoted(option[2]))
    return node


def _item_text(node: Node) -> str:
    if isinstance(node, Scalar):
        needs_quotes = _NEEDS_QUOTES_IN_LIST.search(node.text) or node.text.startswith('"')
        return _in_quotes(node.text) if needs_quotes else name_text(node.text)
    if isinstance(node, Sequence):
        return f"[{list_text(node.items)}]"
    options = {key: child for key, (_, child) in node.entries.items()}
    members, vote = options.pop("of", None), options.pop("vote", None)
    if not (
        isinstance(members, Sequence)
        and isinstance(vote, Scalar)
        and _VOTE.fullmatch(f"{vote.text}()")
        and all(
            isinstance(each, Scalar) and each.text and not each.is_null for each in options.values()
        )
    ):
        return section_text(node)
    rest = "".join(f", {key}: {_item_text(child)}" for key, child in options.items())
    return f"{vote.text}({list_text(members.items)}{rest})"


def _in_quotes(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
