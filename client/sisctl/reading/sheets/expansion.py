"""Puts the entries of each table that a case names, or holds as a sheet, in their place."""

from collections.abc import Collection, Iterator
from pathlib import Path

from sisctl.reading.document import Mapping, Node, Scalar, Sequence, node_at, walk
from sisctl.reading.grammar import Fields, Reading, Spot
from sisctl.reading.history.sheets import FORM as HISTORY
from sisctl.reading.history.source import expand_history
from sisctl.reading.problems import CaseError, Origin, Place, Problem, UnreadableError
from sisctl.reading.sheets.case_forms import SETTINGS, TABLES
from sisctl.reading.sheets.catalogue import device_entries
from sisctl.reading.sheets.designs import design_entries
from sisctl.reading.sheets.entries import items_of, plain_entries, put
from sisctl.reading.sheets.functions import function_entries
from sisctl.reading.sheets.lost_tags import (
    mark_tags_run_together,
    unread_columns_of_parts,
    unread_columns_of_separations,
    unread_columns_of_tags,
)
from sisctl.reading.sheets.subsystems import default_entries, subsystem_entries
from sisctl.reading.table_source import COLUMNS, SOURCE, names_a_file
from sisctl.reading.tables.forms import Form
from sisctl.reading.tables.headings import heading_words, mapped_heading
from sisctl.reading.tables.layout import comparable
from sisctl.reading.tables.records import Record, read_records
from sisctl.reading.tables.source import read_tables
from sisctl.reading.tables.table import Table
from sisopt.validation.fields import suggestion

# The names that one table uses tell which column holds the names of the next.
_ORDER = ("functions", "defaults", "designs", "subsystems")


def expand_tables(document: Mapping, sheets: list[Table], reading: Reading) -> None:
    """`sheets` are those of the case itself, if it is a workbook."""
    _Expansion(document, sheets, reading).run()


class _Expansion:
    def __init__(self, document: Mapping, sheets: list[Table], reading: Reading) -> None:
        self.document, self.reading = document, reading
        self.sheets = {heading_words(sheet.place.sheet): sheet for sheet in sheets}
        self.meanings: dict[str, Scalar] = {}
        self.registered: set[str] = set()
        """The tags of a table of subsystems, with those that no function uses."""
        if entry := document.entries.pop("columns", None):
            spot = Spot("columns", "columns", entry[0])
            if reading.read(COLUMNS, entry[1], spot):
                self.meanings = self._meanings(entry[1], [*TABLES.values(), SETTINGS, HISTORY])

    def run(self) -> None:
        for path in dict.fromkeys((*_ORDER, *TABLES)):
            place, node = self.document.entries.get(path, (self.document.place, None))
            source = node if node and names_a_file(node) else None
            sheet = self.sheets.get(TABLES[path].key)
            if not (source or sheet):
                continue
            self.document.entries.pop(path, None)
            try:
                if entries := self._entries(path, source, sheet, place):
                    put(self.document, path, entries, self.reading)
            except UnreadableError as error:
                origin = Origin(place, path, source.text if isinstance(source, Scalar) else "")
                self.reading.fail(path, origin, str(error))
            except CaseError as error:
                self.reading.unread.add(path)
                self.reading.errors.extend(error.problems)
        meanings = {heading: each.text for heading, each in self.meanings.items()}
        expand_history(self.document, meanings, self.reading)
        self._check_tags()
        self._check_equipment()
        if not self.reading.errors:
            self.reading.warnings.extend(self._unmatched(self.meanings))

    def _entries(
        self, path: str, source: Node | None, sheet: Table | None, place: Place
    ) -> Node | None:
        form, reading = TABLES[path], self.reading
        own: dict[str, Scalar] = {}
        if source and sheet:
            raise UnreadableError(f"names a file, but the workbook has a sheet of {form.key} too")
        if source:
            if not (fields := self._source(source, Spot(path, path, place))):
                reading.unread.add(path)
                return None
            file = Path(place.file).parent / fields["file"]
            tables = read_tables(file, reading, fields.get("sheet", ""), fields.get("encoding", ""))
            if isinstance(source, Mapping) and "columns" in source.entries:
                own = self._meanings(source.entries["columns"][1], [form])
        else:
            tables = [sheet] if sheet and sheet.grid.rows else []
            if not tables:
                return None
        used = set(self._names_used(path))
        meanings = {heading: each.text for heading, each in (self.meanings | own).items()}
        records = read_records(tables, form, reading, meanings, used)
        for problem in self._unmatched(own):
            reading.report(problem.origin, problem.cause)
        return self._entries_of(path, records, used) if records or not sheet else None

    def _entries_of(self, path: str, records: list[Record], used: set[str]) -> Node:
        reading = self.reading
        table = reading.tables[-1].header._replace(line=0, column="")
        if path == "devices":
            return device_entries(records, table, used, reading)
        if path == "functions":
            return function_entries(records, table, reading)
        if path == "subsystems":
            self.registered = {each.name.text for each in records} - {""}
            has_defaults = "defaults" in self.document.entries
            return subsystem_entries(records, table, used, reading, has_defaults=has_defaults)
        if path == "defaults":
            return default_entries(records, table, reading)
        if path == "designs":
            return design_entries(records, table, set(self._names_used("subsystems")), reading)
        return plain_entries(records, TABLES[path], table, reading)

    def _check_tags(self) -> None:
        tags = {*self._names("subsystems"), *self.registered}
        for problem in unread_columns_of_tags(self.reading.tables, tags):
            self.reading.report(problem.origin, problem.cause)
        if functions := node_at(self.document, "functions"):
            for members in _values_of(functions, "subsystems"):
                mark_tags_run_together(_tags(members), tags)

    def _check_equipment(self) -> None:
        tables, warnings = self.reading.tables, self.reading.warnings
        warnings.extend(unread_columns_of_parts(tables, self._names("devices")))
        warnings.extend(unread_columns_of_separations(tables, self._names("separations")))

    def _names(self, key: str) -> Collection[str]:
        node = node_at(self.document, key)
        return node.entries if isinstance(node, Mapping) else ()

    def _source(self, node: Node, spot: Spot) -> Fields | None:
        if isinstance(node, Scalar):
            node = Mapping(node.place, {"file": (node.place, node)})
        errors_before = len(self.reading.errors)
        fields: Fields = SOURCE.read(node, spot, self.reading)
        return fields if len(self.reading.errors) == errors_before else None

    def _meanings(self, columns: Node, forms: list[Form]) -> dict[str, Scalar]:
        meanings = {}
        for heading, (_, node) in columns.entries.items() if isinstance(columns, Mapping) else ():
            if not isinstance(node, Scalar):
                continue
            if any(mapped_heading("", node.text, form, self.reading.notation) for form in forms):
                meanings[heading] = node
                continue
            keys = [key for form in forms for key in form.fields]
            hint = suggestion(node.text, keys) or "write a key of the table, 'name' or 'ignore'"
            origin = Origin(node.place, f"columns.{heading}", node.text)
            self.reading.report(origin, f"is no key; {hint}")
        return meanings

    def _unmatched(self, meanings: dict[str, Scalar]) -> Iterator[Problem]:
        headings = {
            comparable(text): text
            for use in self.reading.tables
            for text in (*(text for text, _ in use.columns.values()), *(c.text for c in use.unread))
        }
        for heading, meaning in meanings.items():
            if comparable(heading) not in headings:
                hint = suggestion(heading, headings.values()) or "check its spelling"
                origin = Origin(meaning.place, f"columns.{heading}")
                yield Problem(origin, f"no column has this heading; {hint}")

    def _names_used(self, path: str) -> Iterator[str]:
        sections = {key: node for key, (_, node) in self.document.entries.items()}
        if path == "subsystems" and "functions" in sections:
            for node in _values_of(sections["functions"], "subsystems"):
                yield from (each.text for each in _tags(node))
            for node in _values_of(
                sections.get("designs", Sequence(self.document.place)), "subsystems"
            ):
                yield from node.entries if isinstance(node, Mapping) else ()
        if path == "devices":
            for node in _values_of(self.document, "device", "devices"):
                yield from (each.text for each in items_of(node) if isinstance(each, Scalar))


def _values_of(root: Node, *keys: str) -> Iterator[Node]:
    for node in walk(root):
        if isinstance(node, Mapping):
            yield from (node.entries[key][1] for key in keys if key in node.entries)


def _tags(member: Node) -> Iterator[Scalar]:
    if isinstance(member, Scalar):
        yield member
    elif isinstance(member, Sequence):
        for each in member.items:
            yield from _tags(each)
    elif "of" in member.entries:
        yield from _tags(member.entries["of"][1])
