"""YAML or JSON as a tree of text that remembers its lines.

The tree is built from the parser's events. So YAML never guesses a type (`NO` and `007` stay as
written), and the limits act before a large or deep file has used up memory.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import yaml

from sisctl.reading.files import tidy
from sisctl.reading.limits import MAX_NESTING, MAX_VALUE_LENGTH, MAX_VALUES
from sisctl.reading.problems import CaseError, Origin, Place, Problem, refusal
from sisopt.validation.fields import quoted

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = frozenset({"", "~", "null", "Null", "NULL"})
_STANDARD_TAG = re.compile(r"!|tag:yaml\.org,2002:(str|int|float|bool|null|map|seq|merge)")
_SURROGATE_PAIR = re.compile(r"(?<!\\)\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}", re.IGNORECASE)
# As in "Tank #2" or "Tank # 2"; a comment has a space after its sign, and starts with a word.
_CUT_BY_COMMENT = re.compile(r" #(?:[0-9].*|\w+$| [0-9]+$)")
_CHARACTERS_PER_VALUE = 32
_TOO_DEEP = f"is nested too deeply; at most {MAX_NESTING} levels"
_MENDS = {
    "mapping values are not allowed": "check the indentation, and quote text that holds ': '",
    "expected ',' or": "close the bracket, or add the missing comma",
    "expected ':'": "write each line as 'key: value', with a space after the colon",
    "expected key": "line up the keys of one section",
    "expected '-'": "line up the entries of one list",
    "cannot start any token": "put text that starts with a sign in quotes",
    "end of stream": "close the quotation mark",
    "escape": "write a path with / or in single quotes",
}


@dataclass(slots=True)
class Scalar:
    place: Place
    text: str
    is_plain: bool = False
    """Unquoted, so that `null` and `<<` have their YAML meaning."""
    fault: str = ""
    """Why the text cannot be trusted, such as a cell that is partly struck out."""
    doubt: str = ""
    """Why it may not be what was meant. That is told only if the value is used."""

    @property
    def is_null(self) -> bool:
        return self.is_plain and self.text in _NULLS


@dataclass(slots=True)
class Sequence:
    place: Place
    items: list["Node"] = field(default_factory=list)


@dataclass(slots=True)
class Mapping:
    place: Place
    entries: dict[str, tuple[Place, "Node"]] = field(default_factory=dict)
    """By key: where the key stands, and its value."""

    def text_of(self, key: str) -> str:
        _, node = self.entries.get(key, (None, None))
        return node.text if isinstance(node, Scalar) and not node.is_null else ""


Node = Scalar | Sequence | Mapping


def walk(node: Node) -> Iterator[Node]:
    """The node and all within it."""
    waiting = [node]
    while waiting:
        yield (node := waiting.pop())
        if isinstance(node, Mapping):
            waiting += [child for _, child in node.entries.values()]
        elif isinstance(node, Sequence):
            waiting += node.items


def node_at(root: Node, path: str) -> Node | None:
    """What keys such as `lifecycle.duration` lead to."""
    for key in path.split("."):
        if not isinstance(root, Mapping) or key not in root.entries:
            return None
        root = root.entries[key][1]
    return root


def plain_data(node: Node) -> object:
    """As dicts, lists and text, without places."""
    if isinstance(node, Mapping):
        return {key: plain_data(child) for key, (_, child) in node.entries.items()}
    if isinstance(node, Sequence):
        return [plain_data(each) for each in node.items]
    return None if node.is_null else node.text


def parse_document(text: str, file: str, problems: list[Problem]) -> Node:
    """Return the file's one document. Duplicate keys go to `problems`; worse faults raise."""
    if text.lstrip().startswith("{"):
        # JSON may indent with tabs and split a character in two escapes; YAML does neither.
        text = _SURROGATE_PAIR.sub(lambda pair: json.loads(f'"{pair[0]}"'), text.replace("\t", " "))
    try:
        return _Composer(text, file, problems).document()
    except yaml.MarkedYAMLError as error:
        raise CaseError([*problems, _syntax_problem(error, text, file)]) from error


def _syntax_problem(error: yaml.MarkedYAMLError, text: str, file: str) -> Problem:
    lines = text.rstrip("\n").split("\n")
    line = min(error.problem_mark.line + 1 if error.problem_mark else 1, len(lines))
    if "nesting depth" in str(error.problem):  # The parser reads ahead, to a limit of its own.
        return Problem(Origin(Place(file, line)), _TOO_DEEP)
    cause = f"not valid YAML: {error.problem}"
    if error.context_mark and error.context_mark.line + 1 < line:
        cause += f" {error.context} from line {error.context_mark.line + 1}"
    mend = next((mend for sign, mend in _MENDS.items() if sign in cause), "")
    if re.match(r" *\t", lines[line - 1]):
        mend = "indent with spaces, not tabs"
    elif lines[line - 1].startswith("```"):
        mend = "remove the ``` lines, which belong to Markdown"
    origin = Origin(Place(file, line), written=lines[line - 1].strip())
    return Problem(origin, f"{cause}; {mend}" if mend else cause)


class _Composer:
    def __init__(self, text: str, file: str, problems: list[Problem]) -> None:
        self.events: Iterator[yaml.Event] = yaml.parse(text, _LOADER)
        self.lines = text.split("\n") if " #" in text else []
        self.file = file
        self.problems = problems
        self.anchors: dict[str, tuple[Node, int]] = {}
        self.size = 0

    def document(self) -> Node:
        found: Node | None = None
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                node = self._node(event, 1)
                if isinstance(node, Scalar) and node.is_null:
                    continue
                if found:
                    raise refusal(node.place, "a second document starts here; remove the '---'")
                found = node
        if found is None:
            raise refusal(Place(self.file), "is empty; `sisctl init` writes a case to start from")
        return found

    def _node(self, event: yaml.NodeEvent, depth: int) -> Node:
        place = Place(self.file, event.start_mark.line + 1 if event.start_mark else 0)
        if isinstance(event, yaml.AliasEvent):
            return self._alias(str(event.anchor), place)
        tag = getattr(event, "tag", None)
        if tag and not _STANDARD_TAG.fullmatch(tag):
            raise refusal(place, f"the tag {quoted(tag)} means nothing in a case; remove it")
        size_before = self.size
        node: Node
        if isinstance(event, yaml.ScalarEvent):
            node = self._scalar(event, place)
        elif depth > MAX_NESTING:
            raise refusal(place, _TOO_DEEP)
        elif isinstance(event, yaml.SequenceStartEvent):
            node = Sequence(place, list(self._children(depth)))
        else:
            node = self._mapping(place, depth)
        self._grow(1, place)
        if event.anchor:
            self.anchors[event.anchor] = node, self.size - size_before
        return node

    def _children(self, depth: int) -> Iterator[Node]:
        while isinstance(event := next(self.events), yaml.NodeEvent):
            yield self._node(event, depth + 1)

    def _scalar(self, event: yaml.ScalarEvent, place: Place) -> Scalar:
        if len(event.value) > MAX_VALUE_LENGTH:
            raise refusal(
                place,
                f"a value has {len(event.value)} characters; at most {MAX_VALUE_LENGTH}. "
                "A case is made of 'key: value' lines",
            )
        self.size += len(event.value) // _CHARACTERS_PER_VALUE
        scalar = Scalar(place, tidy(event.value).strip(), is_plain=not event.style)
        if scalar.is_plain and (end := event.end_mark) and end.line < len(self.lines):
            line = self.lines[end.line]
            if cut := _CUT_BY_COMMENT.match(line, end.column):
                whole = scalar.text + cut[0]
                scalar.doubt = (
                    f"YAML takes ' #' for a comment; write {quoted(whole)} to keep it all"
                )
        return scalar

    def _alias(self, anchor: str, place: Place) -> Node:
        if anchor not in self.anchors:
            raise refusal(place, f"*{anchor[:60]} refers to no finished &anchor above it")
        node, size = self.anchors[anchor]
        self._grow(size, place)
        return node

    def _grow(self, size: int, place: Place) -> None:
        self.size += size
        if self.size > MAX_VALUES:
            raise refusal(
                place, f"too many keys and values; at most {MAX_VALUES:,}, with aliases written out"
            )

    def _mapping(self, place: Place, depth: int) -> Mapping:
        mapping = Mapping(place)
        merged: list[Node] = []
        children = self._children(depth)
        for key, value in zip(children, children, strict=True):
            if not isinstance(key, Scalar):
                raise refusal(key.place, "a key must be plain text; put it in quotes")
            if key.is_plain and key.text == "<<":
                merged += value.items if isinstance(value, Sequence) else [value]
            elif first := mapping.entries.get(key.text):
                mend = "remove or rename one"
                if isinstance(value, Mapping) and isinstance(first[1], Mapping) and depth <= 1:
                    mend = "put the entries of both under the first, and remove this line"
                cause = f"duplicate key, first on line {first[0].line}; {mend}"
                self.problems.append(Problem(Origin(key.place, written=key.text), cause))
            else:
                mapping.entries[key.text] = key.place, value
        # YAML's merge key: a mapping's own keys win, then those of the earlier source.
        for source in merged:
            if not isinstance(source, Mapping):
                raise refusal(source.place, "'<<' merges sections only; write '<<: *anchor'")
            for name, entry in source.entries.items():
                mapping.entries.setdefault(name, entry)
        return mapping
