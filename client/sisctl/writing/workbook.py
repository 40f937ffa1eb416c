"""A case as a workbook to work in. Its sheets and columns come from the forms that read it."""

import io
from collections.abc import Iterator
from typing import Any

import xlsxwriter

from sisctl.reading.devices import DANGEROUS_KEYS, SAFE_KEYS
from sisctl.reading.document import Mapping, Node, Scalar, Sequence, node_at
from sisctl.reading.limits import MAX_ROWS
from sisctl.reading.sheets.case_forms import DEFAULTS, DEVICES, SETTINGS, TABLES
from sisctl.reading.tables.forms import FIGURES, Field, Form, Kind
from sisctl.reading.tables.lists import name_text
from sisctl.writing.columns import Column, Content, Percentage, column_for

_Cells = dict[str, Node]
_ORDER = ("functions", "subsystems", "defaults", "devices", "separations", "designs")
# The sheet whose names a key chooses from, by the key's last word.
_REFERS_TO = {"device": "devices", "separation": "separations", "subsystems": "subsystems"}
_ARCHITECTURES = ("1oo1", "1oo2", "1oo2D", "2oo2", "1oo3", "2oo3", "2oo4")
# An empty column of one of these would be taken for a figure that was forgotten.
_ONLY_IF_USED = {*DANGEROUS_KEYS, *SAFE_KEYS, "proof_test_coverage"}
_FIRST_COLUMN_NOTES = {
    "defaults": "A role, a type or 'all'. A subsystem takes what it leaves empty from the row of "
    "its type, else of its role, else from 'all'. A dash in its own row keeps a default out.",
    "designs": "A design to verify, with a row for each subsystem that it sets. Intervals that "
    "hold for all go in a row without a subsystem.",
    "functions": "The safety function's name. It may take several rows, each with some subsystems.",
}
_NARROWEST, _WIDEST = 13, 60


def case_workbook(document: Mapping) -> bytes:
    content = io.BytesIO()
    book = _Book(content)
    book.add_settings(document)
    for path in dict.fromkeys((*_ORDER, *TABLES)):
        book.add_table(TABLES[path], list(_rows(node_at(document, path), TABLES[path])))
    book.workbook.close()
    return content.getvalue()


def _rows(entries: Node | None, form: Form) -> Iterator[tuple[str, _Cells]]:
    if not entries or isinstance(entries, Scalar):
        return
    if not form.names:
        items = entries.items if isinstance(entries, Sequence) else [entries]
        yield from (("", dict(_flat(each, form))) for each in items)
        return
    for name, (_, entry) in entries.entries.items() if isinstance(entries, Mapping) else ():
        cells = dict(_flat(entry, form))
        within = cells.pop(form.inner_key, None)
        inner_entries = within.entries if isinstance(within, Mapping) else {}
        if cells or not inner_entries:
            yield name, cells
        for inner_name, (place, inner) in inner_entries.items():
            cells = dict(_flat(inner, form, f"{form.inner_key}."))
            yield name, {form.inner_key: Scalar(place, inner_name), **cells}


def _flat(section: Node, form: Form, prefix: str = "") -> Iterator[tuple[str, Node]]:
    for name, (_, node) in section.entries.items() if isinstance(section, Mapping) else ():
        key = prefix + name
        field = form.fields.get(key)
        if not field or (form is SETTINGS and key in TABLES):
            continue
        is_section = not field.entry and key != form.inner_key and form.keys_within(key)
        if is_section and isinstance(node, Mapping) and node.entries:
            yield from _flat(node, form, f"{key}.")
        elif not isinstance(node, Scalar) or not (node.is_null or not node.text):
            yield key, node
        elif node.text and form.key in ("subsystems", "defaults"):
            yield (form.keys_within(key)[0] if field.is_section else key), node


class _Book:
    def __init__(self, content: io.BytesIO) -> None:
        self.workbook = xlsxwriter.Workbook(content, {"in_memory": True})
        style = self.workbook.add_format
        heading = {"bold": True, "text_wrap": True, "valign": "vcenter", "bottom": 1}
        self.heading = style({**heading, "bg_color": "#1F3A5F", "font_color": "#FFFFFF"})
        self.spare_heading = style({**heading, "bg_color": "#DDE4EE", "font_color": "#44546A"})
        # Else a spreadsheet makes a date of the tag 1-02, and the number 7 of 007.
        self.text = style({"num_format": "@", "align": "left"})
        self.figure = style({"align": "left"})
        self.note = style({"font_color": "#595959", "indent": 1})

    def add_settings(self, document: Mapping) -> None:
        sheet = self.workbook.add_worksheet("Settings")
        sheet.write_row(0, 0, ["Setting", "Value", "Note"], self.heading)
        cells = dict(_flat(document, SETTINGS))
        keys = [
            key
            for key, field in SETTINGS.fields.items()
            if key in cells
            or (_is_offered(key, field, SETTINGS) and key.split(".")[0] not in (*TABLES, "columns"))
        ]
        for line, key in enumerate(keys, 1):
            column = column_for(key, SETTINGS.fields[key], [cells[key]] if key in cells else [])
            sheet.write_string(line, 0, column.heading(key.replace(".", ": ")))
            sheet.write_blank(line, 1, None, self._style(column.field))
            if key in cells:
                self._write(sheet, line, 1, column, column.content(cells[key]))
            sheet.write_string(line, 2, _note(column), self.note)
            self._offer(sheet, (line, 1, line, 1), column)
        for position, width in enumerate((48, 32, 100)):
            sheet.set_column(position, position, width)
        sheet.freeze_panes(1, 0)

    def add_table(self, form: Form, rows: list[tuple[str, _Cells]]) -> None:
        sheet = self.workbook.add_worksheet(form.key.capitalize())
        used = {key for _, cells in rows for key in cells}
        if form is DEVICES and not used.isdisjoint(SAFE_KEYS):
            used.add("spurious_rate")
        spare = [
            key
            for key, field in form.fields.items()
            if key not in used and _is_offered(key, field, form)
            if not (form is DEVICES and key in _ONLY_IF_USED and rows)
        ]
        if form.names:
            title = "Role or type" if form is DEFAULTS else form.noun.capitalize()
            note = _FIRST_COLUMN_NOTES.get(form.key, f"The {form.noun}'s name.")
            names: list[Content] = [name_text(name) for name, _ in rows]
            self._add_column(sheet, 0, Column("name", Field(Kind.NAME, note), ""), title, names)
        keys = [key for key in form.fields if key in used] + spare
        for position, key in enumerate(keys, bool(form.names)):
            nodes = [cells[key] for _, cells in rows if key in cells]
            column = column_for(key, form.fields[key], nodes)
            contents = [_content(column, cells, form) for _, cells in rows]
            self._add_column(sheet, position, column, _heading(column, form), contents)
            self._offer(sheet, (1, position, MAX_ROWS - 1, position), column, form)
        sheet.set_row(0, 48)
        sheet.freeze_panes(1, int(bool(form.names)))

    def _add_column(
        self, sheet: Any, position: int, column: Column, heading: str, contents: list[Content]
    ) -> None:
        is_used = column.key == "name" or any(each != "" for each in contents)
        sheet.write_string(0, position, heading, self.heading if is_used else self.spare_heading)
        sheet.write_comment(0, position, _note(column), {"x_scale": 2.2, "y_scale": 1.3})
        longest = max((len(each) for each in contents if isinstance(each, str)), default=0)
        width = min(max(_NARROWEST, longest + 2), _WIDEST)
        sheet.set_column(position, position, width, self._style(column.field))
        for line, content in enumerate(contents, 1):
            self._write(sheet, line, position, column, content)

    def _write(
        self, sheet: Any, line: int, position: int, column: Column, content: Content
    ) -> None:
        if isinstance(content, Percentage):
            shown = self.workbook.add_format({"num_format": f"{0:.{content.decimals}f}%"})
            sheet.write_number(line, position, content.share, shown)
        elif not isinstance(content, str):
            sheet.write_number(line, position, content, self.figure)
        elif content:
            sheet.write_string(line, position, content, self._style(column.field))

    def _style(self, field: Field) -> Any:
        is_text = field.is_list or field.has_free_keys or field.kind not in FIGURES
        return self.text if is_text and "1" not in field.choices else self.figure

    def _offer(
        self, sheet: Any, area: tuple[int, ...], column: Column, form: Form = SETTINGS
    ) -> None:
        """A drop-down list. It refuses nothing, since a cell may hold several or a rarer choice."""
        word = column.key.rpartition(".")[2].replace("devices", "device")
        source: object = list(_ARCHITECTURES if "architecture" in word else column.field.choices)
        if word == "type" and form.key == "subsystems":
            source = f"=Defaults!$A$2:$A${MAX_ROWS}"
        elif table := _REFERS_TO.get(word):
            source = f"={table.capitalize()}!$A$2:$A${MAX_ROWS}"
        if source:
            sheet.data_validation(
                *area, {"validate": "list", "source": source, "show_error": False}
            )


def _is_offered(key: str, field: Field, form: Form) -> bool:
    """Whether an empty column invites the key. A range is rarer than a list, and takes three."""
    parent = form.fields.get(key.rpartition(".")[0])
    return bool(field.meaning) and not field.is_section and not (parent and parent.is_list)


def _heading(column: Column, form: Form) -> str:
    key = column.key
    if form is DEVICES:
        return column.device_heading()
    if form.inner_key and key.startswith(form.inner_key):
        short = key.partition(".")[2]
        own = f"{form.inner_key.removesuffix('s')} {short}".strip()
        return column.heading(short if short and short not in form.fields else own)
    plural = "s" * (key == "test_interval" and column.field.is_list)
    return column.heading(key.replace(".", " ") + plural + " section" * column.field.is_section)


def _content(column: Column, cells: _Cells, form: Form) -> Content:
    node = cells.get(column.key)
    if form is DEVICES and column.key in (*DANGEROUS_KEYS, *SAFE_KEYS):
        group, enough = (SAFE_KEYS, 1) if column.key in SAFE_KEYS else (DANGEROUS_KEYS, 2)
        given = sum(key in cells for key in group)
        if not given and column.key == "spurious_rate" and "parts" not in cells:
            return "n/a"
        is_pair = given == 2 and "sd_rate" in cells and "su_rate" in cells
        if given > enough and isinstance(node, Scalar) and not (is_pair and group is SAFE_KEYS):
            return column.as_printed(node.text)
    return column.content(node) if node else ""


def _note(column: Column) -> str:
    field, hints = column.field, []
    if field.kind is Kind.MONEY:
        hints.append("In the case's currency.")
    if field.is_list:
        hints.append(
            f"Separate several with {'semicolons' if field.kind in FIGURES else 'commas'}."
        )
    if column.key == "subsystems" and field.is_list:
        hints.append("A vote: 1oo2(XV-1, XV-2, separation: standard).")
    return " ".join([field.meaning, *hints])
