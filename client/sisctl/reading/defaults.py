"""What a subsystem leaves out, it takes from the defaults for its type, its role, or all."""

import contextlib
from collections.abc import Iterator

from sisctl.reading.document import Mapping, Node, Scalar
from sisctl.reading.grammar import Grammar, Reading, Section
from sisctl.reading.keys import SUBSYSTEM
from sisctl.reading.numbers import Notation
from sisctl.reading.problems import Origin, Problem, UnreadableError
from sisctl.reading.values import ROLE
from sisopt.validation.fields import bare_tag, quoted, suggestion
from sisopt.validation.rules import EQUIPMENT_FIELDS
from sisopt.wire.enums import ROLES

_ALL = "all"
_NEVER_NONE = ("role", "repair_time", "repair_effort", "test_effort", "switchover_coverage")


def with_defaults(document: Mapping, reading: Reading) -> Mapping:
    """The case without its `defaults`, which are now written into its subsystems."""
    entries = dict(document.entries)
    place, given = entries.pop("defaults", (None, None))
    if not place or not given or (isinstance(given, Scalar) and given.is_null):
        return Mapping(document.place, entries)
    defaults = _Defaults(given, Origin(place, "defaults"), reading)
    place, subsystems = entries.get("subsystems", (place, None))
    if isinstance(subsystems, Mapping):
        filled = {
            name: (at, defaults.fill(name, each)) for name, (at, each) in subsystems.entries.items()
        }
        entries["subsystems"] = place, Mapping(subsystems.place, filled)
        defaults.tell_unused()
    return Mapping(document.place, entries)


def role_named(text: str) -> str:
    """The usual spelling of a role, or nothing if the text is none."""
    with contextlib.suppress(UnreadableError):
        return str(ROLES[ROLE.parse(text, Notation())])
    return ""


class _Defaults:
    def __init__(self, given: Node, origin: Origin, reading: Reading) -> None:
        self.reading = reading
        self.by_name: dict[str, Mapping] = {}
        self.origins: dict[str, Origin] = {}
        self.used: set[str] = set()
        self.unknown_types: set[str] = set()
        if not isinstance(given, Mapping):
            reading.report(origin, "must give subsystems' keys under each role or type")
            return
        for written, (place, node) in given.entries.items():
            name = _ALL if written.lower() == _ALL else role_named(written) or written
            origin = Origin(place, f"defaults.{written}")
            if not isinstance(node, Mapping):
                reading.report(origin, "must be a section with keys such as repair_time")
            elif name in self.by_name:
                reading.report(origin, f"repeats {quoted(name)}; remove or change one")
            else:
                self.by_name[name], self.origins[name] = node, origin
        self.types = {
            bare_tag(name): name for name in self.by_name if name != _ALL and not role_named(name)
        }

    def fill(self, name: str, subsystem: Node) -> Node:
        if not isinstance(subsystem, Mapping):
            return subsystem
        layers = [subsystem, *self._named(subsystem.text_of("type"))]
        if len(layers) == 1 and subsystem.text_of("type"):
            self._tell_unknown_type(name, subsystem)
        roles = (each.text_of("role") for each in (*layers, *self._named(_ALL)))
        layers += self._named(role_named(next(filter(None, roles), "")))
        layers += self._named(_ALL)
        merged = _merged(layers, SUBSYSTEM)
        if "certified" in merged.entries:
            for key in {*EQUIPMENT_FIELDS} - subsystem.entries.keys():
                merged.entries.pop(key, None)
        else:
            self._check_rule(name, layers)
        return merged

    def _check_rule(self, name: str, layers: list[Mapping]) -> None:
        """The default's rule or the case's may be the stricter, so neither is a safe guess."""
        given = [each for each in layers if "fault_tolerance" in each.entries]
        nodes = [each.entries["fault_tolerance"][1] for each in given]
        kept_out = [each for each in nodes if isinstance(each, Scalar) and not each.is_null]
        if kept_out and _is_none(nodes[0]):
            self.reading.report(
                Origin(nodes[0].place, f"subsystems.{name}.fault_tolerance"),
                f"a dash or null may mean the default's {kept_out[0].text} or the case's rule; "
                "name the rule, or leave it out to take the default",
            )

    def tell_unused(self) -> None:
        for name in self.by_name.keys() - self.used - {*ROLES.values(), _ALL}:
            cause = "is no subsystem's role or type, so these defaults are not used"
            self.reading.warnings.append(Problem(self.origins[name], cause))

    def _named(self, name: str) -> Iterator[Mapping]:
        if name in self.by_name:
            self.used.add(name)
            yield self.by_name[name]

    def _tell_unknown_type(self, name: str, subsystem: Mapping) -> None:
        kind = subsystem.text_of("type")
        if not self.types or kind in self.unknown_types or role_named(kind):
            return
        self.unknown_types.add(kind)
        origin = Origin(subsystem.entries["type"][0], f"subsystems.{name}.type", kind)
        if meant := self.types.get(bare_tag(kind)):
            self.reading.report(origin, f"has no defaults; did you mean {quoted(meant)}?")
        elif len(self.unknown_types) < 20:
            hint = suggestion(kind, self.types.values()) or "add them, if it should have some"
            self.reading.warnings.append(Problem(origin, f"has no defaults of its own; {hint}"))
        else:
            self.reading.warnings.append(Problem(origin, "has no defaults of its own"))


def _merged(layers: list[Mapping], grammar: Grammar | None) -> Mapping:
    """The first layer that gives a key wins. A null there means "none", and so beats a default."""
    keys = grammar.by_name if isinstance(grammar, Section) else {}
    merged = Mapping(layers[0].place)
    for name in dict.fromkeys(name for layer in layers for name in layer.entries):
        key = keys.get(name)
        given = [layer.entries[name] for layer in layers if name in layer.entries]
        if grammar is SUBSYSTEM and name in _NEVER_NONE:
            given = [each for each in given if not _is_none(each[1])] or given
        place, node = given[0]
        if isinstance(node, Mapping):
            is_own = name in layers[0].entries and _gives_anything(node)
            sections = [each for _, each in given if isinstance(each, Mapping)]
            node = _merged(sections, key.grammar if key else None)
            # Defaults for part of a section wait for a row that gives the rest.
            if not is_own and key and not _is_complete(node, key.grammar):
                continue
        if not _is_none(node):
            merged.entries[name] = place, node
    return merged


def _is_none(node: Node) -> bool:
    return isinstance(node, Scalar) and node.is_null and bool(node.text)


def _gives_anything(section: Mapping) -> bool:
    return not all(_is_none(node) for _, node in section.entries.values())


def _is_complete(section: Mapping, grammar: Grammar) -> bool:
    keys = grammar.keys if isinstance(grammar, Section) else ()
    return bool(section.entries) and all(k.name in section.entries for k in keys if k.required)
