"""Safety functions, from a row for each function or a row for each function and tag."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from sisctl.reading import quantities
from sisctl.reading.document import Mapping, Node, Scalar, Sequence
from sisctl.reading.grammar import Reading
from sisctl.reading.numbers import Notation, plain
from sisctl.reading.problems import Origin, Place, Problem, UnreadableError, refusal
from sisctl.reading.sheets.case_forms import FUNCTIONS
from sisctl.reading.sheets.entries import (
    agreed_cells,
    items_of,
    lookalikes,
    rows_by_name,
    section,
    without_titles,
)
from sisctl.reading.tables.cells import is_nothing
from sisctl.reading.tables.records import Record
from sisopt.model.sil import HIGHEST_SIL

_MEMBER_KEYS = ("subsystems", "vote", "vote_group", "separation")
_SAME_IN_EACH_ROW = FUNCTIONS.fields.keys() - set(_MEMBER_KEYS)
_RRF = re.compile(r"rrf ?[=:>≥]* ?(.+)|(.+?) ?rrf")
_PFD = re.compile(r"pfd ?(?:avg)? ?[=:<≤]* ?(.+)")
_SIL_AND_LIMIT = re.compile(r"(?i)(sil ?[1-4])[\s,;/(]+((?:rrf|pfd)[^()]+)\)?")
_A_TARGET = "write a target such as SIL 2, PFD 5e-3 or RRF 200"
_LEAST_BARE_RRF = 10
_ROUNDED_LIMITS = Fraction(11, 10)
"""A PFD and a risk reduction that differ by less are one target, rounded in two ways."""
_LEAST_BARE_PFD = Fraction(1, 10**5)


def function_entries(records: list[Record], place: Place, reading: Reading) -> Mapping:
    named = without_titles(rows_by_name(records, FUNCTIONS, reading, _MEMBER_KEYS), reading)
    if not named:
        raise refusal(place, "has no function under its header")
    # A slip in one row's name would split a function in two, each with a lower PFD.
    for problem in lookalikes(named):
        reading.report(problem.origin, problem.cause)
    _drop_descriptions_of_tags(named, reading)
    functions = Mapping(place)
    for name, rows in named.items():
        label = f"functions.{name}"
        cells = agreed_cells(rows, label, reading, _SAME_IN_EACH_ROW)
        if members := _members(rows):
            cells = {"subsystems": Sequence(members[0].place, members), **cells}
        _settle_target(cells, label, reading)
        functions.entries[name] = rows[0].place, section(cells, rows[0].place, reading)
    return functions


def _drop_descriptions_of_tags(named: dict[str, list[Record]], reading: Reading) -> None:
    for rows in named.values():
        if len({_text(row, "description") for row in rows} - {""}) > 1:
            cause = "differs among a function's rows, so it is not read"
            reading.warnings.append(Problem(Origin(rows[0].place, "description"), cause))
            for row in itertools.chain.from_iterable(named.values()):
                row.cells.pop("description", None)
            return


def _members(rows: list[Record]) -> list[Node]:
    """All in series, except that the rows of a vote group make one vote."""
    groups: dict[str, list[Record]] = {}
    for row in rows:
        if group := _text(row, "vote_group"):
            groups.setdefault(group, []).append(row)
    members: list[Node] = []
    seen: set[str] = set()
    for row in rows:
        group_rows = groups.get(_text(row, "vote_group"), [row])
        if any(_text(each, "vote").lower() not in ("", "1oo1") for each in group_rows):
            members += [_vote(group_rows)] if row is group_rows[0] else []
            continue
        items = [_with_separation(each, row) for each in items_of(row.cells.get("subsystems"))]
        # A tag that is merged over a function's rows, or repeated in each, counts once.
        members += [e for e in items if not isinstance(e, Scalar) or e.fault or e.text not in seen]
        seen.update(each.text for each in items if isinstance(each, Scalar))
    return members


def _vote(rows: list[Record]) -> Node:
    place = rows[0].place
    entries: dict[str, tuple[Place, Node]] = {}
    for key in ("vote_group", "vote", "separation"):
        given = [node for row in rows if isinstance(node := row.cells.get(key), Scalar)]
        for node in given:
            if node.fault or node.text != given[0].text:
                cause = f"differs from row {given[0].place.line} of the same vote; correct one"
                return Scalar(node.place, node.text, fault=node.fault or cause)
            entries[key] = given[0].place, given[0]
    vote = entries["vote"][1]
    assert isinstance(vote, Scalar)
    if not entries.pop("vote_group", None):
        # "2oo3" beside a tag far more often means that tag's own channels.
        return replace(
            vote,
            fault="may be a vote between tags or a tag's own architecture. For a vote, give its "
            "rows one label in a column 'Vote group'; else head this column 'Architecture'",
        )
    # Else a sensor in the row of the first valve would become redundant with the second valve.
    columns = set(map(_tag_columns, rows)) - {()}
    if len(columns) > 1 or (len(rows) == 1 and len(_tag_columns(rows[0])) > 1):
        return replace(
            vote,
            fault="would take in all the tags of its rows, from several columns. Give those that "
            "do not vote a row of their own, or write the vote in one cell: 1oo2(XV-1, XV-2)",
        )
    members = [items_of(row.cells.get("subsystems")) for row in rows]
    legs = [
        each[0] if len(each) == 1 else Sequence(each[0].place, each) for each in members if each
    ]
    entries["of"] = place, Sequence(place, members[0] if len(rows) == 1 else legs)
    return Mapping(place, entries)


def _tag_columns(record: Record) -> tuple[int, ...]:
    """The positions of those that it fills."""
    positions = (each.position for each in record.columns if each.key == "subsystems")
    field = FUNCTIONS.fields["subsystems"]
    return tuple(at for at in positions if not is_nothing(record.row.at(at), field))


def _with_separation(member: Node, row: Record) -> Node:
    """The row's separation holds for the votes in its cell that name none."""
    separation = row.cells.get("separation")
    if separation and isinstance(member, Sequence):
        return Sequence(member.place, [_with_separation(each, row) for each in member.items])
    if separation and isinstance(member, Mapping) and "of" in member.entries:
        place, within = member.entries["of"]
        own = member.entries | {"of": (place, _with_separation(within, row))}
        own.setdefault("separation", (separation.place, separation))
        return Mapping(member.place, own)
    return member


def _text(row: Record, key: str) -> str:
    node = row.cells.get(key)
    return node.text if isinstance(node, Scalar) else ""


def _settle_target(cells: dict[str, Node], label: str, reading: Reading) -> None:
    """A target PFD or risk reduction becomes `max_pfd`, and its band the SIL if none is given."""
    limits: list[tuple[Fraction, Scalar]] = []
    for key, cell in _targets(cells):
        try:
            target = _target(key, cell)
        except UnreadableError as error:
            reading.report(Origin(cell.place, f"{label}.{key}", cell.text), str(error))
            continue
        if isinstance(target, Fraction):
            limits.append((target, cell))
        elif cells.setdefault("target_sil", target) is not target:
            cause = "is a SIL, and another column gives one too; keep one"
            reading.report(Origin(cell.place, f"{label}.{key}", cell.text), cause)
    if not limits:
        return
    pfd, cell = min(limits, key=lambda limit: limit[0])
    for other, looser in limits:
        if other > pfd * _ROUNDED_LIMITS:
            cause = f"does not agree with the target {cell.text} beside it; the stricter holds"
            reading.warnings.append(Problem(Origin(looser.place, label, looser.text), cause))
    if "max_pfd" in cells:
        cause = "is a limit on PFD, and max_pfd gives one too; keep one"
        reading.report(Origin(cell.place, label, cell.text), cause)
    text = f"1/{pfd.denominator}" if pfd.numerator == 1 else repr(float(pfd))
    cells["max_pfd"] = Scalar(cell.place, text)
    if sil := sum(pfd <= Fraction(1, 10**level) for level in range(1, HIGHEST_SIL + 1)):
        cells.setdefault("target_sil", Scalar(cell.place, str(sil)))


def _targets(cells: dict[str, Node]) -> Iterator[tuple[str, Scalar]]:
    for key in ("target", "target_pfd", "target_rrf"):
        if not isinstance(cell := cells.pop(key, None), Scalar):
            continue
        both = _SIL_AND_LIMIT.fullmatch(cell.text) if key == "target" and not cell.fault else None
        for text in both.groups() if both else [cell.text]:
            yield key, replace(cell, text=text)


def _target(key: str, cell: Scalar) -> Scalar | Fraction:
    """A SIL's cell, or the PFD to stay below."""
    if cell.fault:
        raise UnreadableError(cell.fault)
    text = plain(cell.text)
    if key == "target" and (text.startswith("sil") or text in ("1", "2", "3", "4")):
        return cell
    if text.startswith("pfh"):
        raise UnreadableError("belongs in a column 'Max PFH', beside the function's SIL")
    if key == "target" and not re.search("[0-9]", text):
        raise UnreadableError(f"is no target; {_A_TARGET}, or leave the cell empty")
    rrf, pfd = _RRF.fullmatch(text), _PFD.fullmatch(text)
    text = (rrf[1] or rrf[2]) if rrf else pfd[1] if pfd else text
    text = quantities.AT_MOST.sub("", quantities.AT_LEAST.sub("", text))
    if pfd or key == "target_pfd" or "/" in text or "%" in text:
        return quantities.probability(text, Notation())

    number = quantities.number(text, Notation(decimal_mark=""))
    if rrf or key == "target_rrf" or number >= _LEAST_BARE_RRF:
        if number <= 1:
            raise UnreadableError("a risk reduction factor is above 1, such as 200")
        return 1 / number
    if not _LEAST_BARE_PFD <= number < 1:
        raise UnreadableError(f"could be a SIL, a PFD or a risk reduction; {_A_TARGET}")
    return number
