"""Records as a case's named entries. Several rows may make one entry."""

import collections
import re
from collections.abc import Collection, Iterable

from sisctl.reading.document import Mapping, Node, Scalar, Sequence, plain_data
from sisctl.reading.grammar import Reading
from sisctl.reading.problems import Origin, Place, Problem
from sisctl.reading.tables.forms import Form
from sisctl.reading.tables.records import Record
from sisopt.validation.fields import bare_tag, quoted

SUMMARY = re.compile(r"((grand |sub-?)?totals?|sum|average|mean):?", re.IGNORECASE)


def rows_by_name(
    records: Iterable[Record], form: Form, reading: Reading, continued: Collection[str] = ()
) -> dict[str, list[Record]]:
    """A row without a name continues the one above, if it gives only keys that are `continued`."""
    named = collections.defaultdict[str, list[Record]](list)
    name = ""
    for record in records:
        if record.name.fault:
            origin = Origin(record.name.place, written=record.name.text)
            reading.fail(form.key, origin, record.name.fault)
        if record.name.text:
            name = record.name.text
        elif not record.cells:
            continue
        elif not name or not all(key in continued for key in record.cells):
            cause = f"the {form.noun} has no name; give one, or delete the row"
            reading.fail(form.key, Origin(record.name.place), cause)
            continue
        named[name].append(record)
    return named


def without_titles(
    named: dict[str, list[Record]], reading: Reading, used: Collection[str] = ()
) -> dict[str, list[Record]]:
    """Pass over totals, and group titles that hold only a name, unless the case uses it."""
    kept = {}
    for name, rows in named.items():
        is_total = SUMMARY.fullmatch(name) and not any("subsystems" in row.cells for row in rows)
        if name in used or (not is_total and any(row.cells for row in rows)):
            kept[name] = rows
        else:
            origin = Origin(rows[0].place, written=name)
            cause = "sums up other rows" if is_total else "has only a name"
            reading.warnings.append(Problem(origin, f"{cause}, so the row is skipped"))
    return kept


def lookalikes(named: dict[str, list[Record]]) -> list[Problem]:
    """Names that differ from an earlier one only by case, spaces or dashes."""
    first: dict[str, str] = {}
    return [
        Problem(
            Origin(rows[0].name.place, written=name),
            f"is nearly the name in row {named[same][0].place.line}; did you mean {quoted(same)}?",
        )
        for name, rows in named.items()
        if (same := first.setdefault(bare_tag(name), name)) != name
    ]


def agreed_cells(
    rows: list[Record], label: str, reading: Reading, keys: Collection[str] | None = None
) -> dict[str, Node]:
    """What the rows of one entry give. Where several give a key, they must say the same."""
    cells: dict[str, Node] = {}
    for row in rows:
        for key, node in row.cells.items():
            first = cells.setdefault(key, node) if keys is None or key in keys else node
            if first is node:
                continue
            if isinstance(node, Scalar) and node.fault:
                cells[key] = node
            elif plain_data(first) != plain_data(node):
                origin = Origin(node.place, f"{label}.{key}", getattr(node, "text", ""))
                cause = f"differs from row {first.place.line} of the same name; correct one"
                reading.report(origin, cause)
    return cells


def section(cells: dict[str, Node], place: Place, reading: Reading) -> Mapping:
    """Nest keys such as `installed.device`."""
    root = Mapping(place)
    for key, node in cells.items():
        put(root, key, node, reading)
    return root


def put(root: Mapping, path: str, node: Node, reading: Reading) -> None:
    *parents, last = path.split(".")
    holder: Node = root
    for name in parents:
        if isinstance(holder, Mapping):
            holder = holder.entries.setdefault(name, (node.place, Mapping(node.place)))[1]
    if isinstance(holder, Mapping) and last not in holder.entries:
        holder.entries[last] = node.place, node
    else:
        origin = Origin(node.place, path, getattr(node, "text", ""))
        reading.report(origin, "is given in another form too; keep one")


def items_of(node: Node | None) -> list[Node]:
    return node.items if isinstance(node, Sequence) else [node] if node else []


def plain_entries(records: list[Record], form: Form, place: Place, reading: Reading) -> Node:
    """The entries of a table that has no rules of its own, such as separations or trips."""
    if not form.names:
        rows = [each for each in records if each.cells]
        return Sequence(place, [section(each.cells, each.place, reading) for each in rows])
    entries = Mapping(place)
    for name, rows in rows_by_name(records, form, reading).items():
        cells = agreed_cells(rows, f"{form.key}.{name}", reading)
        entries.entries[name] = rows[0].place, section(cells, rows[0].place, reading)
    return entries
