"""Finding the header among a file's tables and title rows, and the columns that it names."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from sisctl.reading.limits import MAX_TITLE_ROWS
from sisctl.reading.numbers import Notation
from sisctl.reading.problems import CaseError, Place, UnreadableError, refusal
from sisctl.reading.tables.forms import FIGURES, NAME, Form
from sisctl.reading.tables.headings import Heading, heading_words, mapped_heading, read_heading
from sisctl.reading.tables.table import Row, Table, column_letters
from sisopt.validation.fields import bare_tag, quoted
from sisopt.wording import listed

_UNITS_ROW_LABELS = ("", "unit", "units", "-", "[-]")


class Column(NamedTuple):
    position: int
    text: str
    heading: Heading | None
    group: str = ""
    """The title that stands above it and its neighbours."""

    @property
    def key(self) -> str:
        return self.heading.key if self.heading else ""


@dataclass(frozen=True)
class Layout:
    table: Table
    titles: list[Row]
    header: Row
    name: Column | None
    columns: list[Column]
    """All but the name's, whether they are read or not."""
    body: list[Row]


class _Miss(NamedTuple):
    """The row that came nearest to being a header."""

    error: CaseError
    columns: float = -1


@dataclass(frozen=True)
class HeaderSearch:
    form: Form
    notation: Notation
    meanings: Mapping[str, str]
    """What the user says that headings mean, by `comparable` heading."""
    names_used: Collection[str]

    def find(self, tables: list[Table], file: str) -> Layout:
        """Return the one table that has a header. The others may hold anything."""
        titled = [each for each in tables if heading_words(each.place.sheet) == self.form.key]
        outcomes = [self._outcome(table) for table in titled]
        if not any(isinstance(each, Layout) for each in outcomes):
            outcomes = [self._outcome(table) for table in tables]
        found = [each for each in outcomes if isinstance(each, Layout)]
        if not found:
            turned = (self._outcome(table.turned()) for table in tables)
            found = [t for t in turned if isinstance(t, Layout) and _count_read(t.columns) > 1]
        if not found:
            misses = [each for each in outcomes if isinstance(each, _Miss)]
            raise max(misses, key=lambda miss: miss.columns, default=self._empty(Place(file))).error
        sheets = [quoted(each.table.place.sheet) for each in found if each.table.place.sheet]
        if len(sheets) > 1:
            raise UnreadableError(
                f"sheets {listed(sheets, 5)} each hold {self.form.key}; choose one with "
                f"{self.form.key}: {{file: …, sheet: {sheets[0]}}}"
            )
        return max(found, key=lambda layout: _count_read(layout.columns))

    def _empty(self, place: Place) -> _Miss:
        return _Miss(
            refusal(place, f"is empty; it needs a header, and a {self.form.noun} to a row")
        )

    def _outcome(self, table: Table) -> Layout | _Miss:
        try:
            rows = table.grid.rows
        except CaseError as error:
            return _Miss(error, float("inf"))
        miss = self._empty(table.place)
        for index, row in enumerate(rows[:MAX_TITLE_ROWS]):
            columns = self._columns(rows, index)
            count = _count_read(columns) + len(self._name_columns(columns))
            cause = f"the header has no column of {self.form.needs_text}"
            if any(column.key in self.form.needs for column in columns):
                # The row may only hold the titles of groups of columns, such as "Dangerous".
                below = self._columns(rows, index + 1) if index + 1 < len(rows) else []
                is_title = _count_read(below) > _count_read(columns)
                if layout := self._layout(table, index + is_title, below if is_title else columns):
                    return layout
                cause = f"the header has no column of {self.form.noun} names; head one 'name'"
            elif not count:
                cause = (
                    f"no header in the first {MAX_TITLE_ROWS} rows; "
                    f"add one with 'name' and {self.form.needs_text}"
                )
            if count > miss.columns:
                mend = "or say what your headings mean under 'columns'"
                miss = _Miss(refusal(table.place_of(row), f"{cause}, {mend}"), count)
        return miss

    def _columns(self, rows: list[Row], index: int) -> list[Column]:
        row = rows[index]
        is_adjacent = index and rows[index - 1].line == row.line - 1
        above = rows[index - 1] if is_adjacent else Row(0, [])
        columns, group, group_end = [], "", 0
        for position in range(max(len(row.cells), len(above.cells))):
            text, title = row.at(position).text, above.at(position)
            if title.text:
                # CSV cannot say how far a title reaches, so it holds up to the next.
                group = title.text
                group_end = position + title.span if title.span > 1 else len(row.cells)
            if title.text and text in ("", title.text):
                text, group = title.text, ""
            columns.append(self._column(position, text, group if position < group_end else ""))
        return columns

    def _column(self, position: int, text: str, group: str) -> Column:
        if text and group and (joined := self._heading(f"{group} {text}")):
            alone = self._heading(group)
            if not joined.fault and not (alone and alone.key == joined.key):
                return Column(position, f"{group} {text}", joined)
        if not text and comparable(f"column {column_letters(position)}") in self.meanings:
            text = f"column {column_letters(position)}"
        return Column(position, text, self._heading(text) if text else None, group)

    def _heading(self, text: str, unit: str = "") -> Heading | None:
        whole = f"{text} ({unit})" if unit else text
        meaning = self.meanings.get(comparable(text))
        mapped = mapped_heading(whole, meaning, self.form, self.notation) if meaning else None
        return mapped or read_heading(whole, self.form, self.notation)

    def _layout(self, table: Table, index: int, columns: list[Column]) -> Layout | None:
        rows = table.grid.rows
        body = rows[index + 1 :]
        width = max((len(row.cells) for row in body), default=0)
        columns = columns + [self._column(at, "", "") for at in range(len(columns), width)]
        name = self._name_column(columns, body, table) if self.form.names else None
        if self.form.names and not name:
            return None
        columns = [column for column in columns if column is not name]
        if body and self._holds_units(body[0], name, columns):
            columns = [self._with_unit(each, body[0].at(each.position).text) for each in columns]
            body = body[1:]
        columns = [self._unless_descriptive(column, body) for column in columns]
        return Layout(table, rows[:index], rows[index], name, columns, body)

    def _name_columns(self, columns: list[Column]) -> list[Column]:
        names = self.form.names
        headed = [each for each in columns if heading_words(each.text) in names]
        unmapped = [each for each in headed if comparable(each.text) not in self.meanings]
        return sorted(unmapped, key=lambda column: names.index(heading_words(column.text)))

    def _name_column(self, columns: list[Column], body: list[Row], table: Table) -> Column | None:
        """The one that holds most of the names which the case uses, or else the likeliest."""
        mapped = [column for column in columns if column.key == NAME]
        if mapped and NAME not in self.form.fields:
            return mapped[0]
        headed = self._name_columns(columns)
        if len(headed) > 1:
            headed = [each for each in headed if each.key != "parts"]
        if table.is_turned and not headed:
            headed = [
                each
                for each in columns
                if not each.heading and body and body[0].at(each.position).text
            ][:1]
        used = {bare_tag(name.partition(" (")[0]) for name in self.names_used}

        def holds(column: Column) -> int:
            texts = {row.at(column.position).text for row in body} if used else set()
            return len(used & {bare_tag(text.partition(" (")[0]) for text in texts})

        others = [each for each in columns if not each.heading and each not in headed]
        best = max([*headed, *others], key=holds, default=None)
        return best if best and (headed or holds(best)) else None

    def _holds_units(self, row: Row, name: Column | None, columns: list[Column]) -> bool:
        """Whether the row under the header gives its units, as in ",FIT,FIT,%"."""
        label = row.at(name.position).text if name else ""
        fields = self.form.fields
        figures = [
            each for each in columns if each.key in fields and fields[each.key].kind in FIGURES
        ]
        units = [
            text for each in figures if (text := row.at(each.position).text) != each.text and text
        ]
        return (
            (label.lower() in _UNITS_ROW_LABELS or (name is not None and label == name.text))
            and any(text.lower() not in _UNITS_ROW_LABELS for text in units)
            and not any(text[-1:].isdigit() and "h" not in text for text in units)
            and (name is not None or not any(text[0].isdigit() for text in units))
        )

    def _with_unit(self, column: Column, unit: str) -> Column:
        if not column.text or unit.lower() in _UNITS_ROW_LABELS or unit == column.text:
            return column
        unit = unit.strip("()[]")
        alone = read_heading(f"{column.key} ({unit})", self.form, self.notation)
        if alone and alone == column.heading:
            return column
        return column._replace(heading=self._heading(column.text, unit))

    def _unless_descriptive(self, column: Column, body: list[Row]) -> Column:
        """A heading such as "Type" may be a key with a few choices, or just describe the row."""
        field = self.form.fields.get(column.key)
        if not (field and field.choices and self._name_columns([column])):
            return column
        words = {row.at(column.position).text.lower().removeprefix("type ") for row in body}
        is_choice = any(choice.lower() in words for choice in field.choices)
        return column if is_choice or words <= {""} else column._replace(heading=None)


def comparable(heading: str) -> str:
    return "".join(heading.casefold().split())


def _count_read(columns: list[Column]) -> int:
    return len({column.key for column in columns} - {""})
