"""The tables that a case may have, each derived from the grammar of its keys."""

from dataclasses import replace

from sisctl.reading.devices import DANGEROUS_KEYS
from sisctl.reading.keys import CASE, SUBSYSTEM
from sisctl.reading.sheets import synonyms
from sisctl.reading.tables.forms import VARIANT, Field, Form, Kind, fields_of

_CASE_FIELDS = fields_of(CASE.schema())
_CASE_FIELDS["defaults"] = _CASE_FIELDS["defaults"]._replace(entry=SUBSYSTEM.schema())


def holds_rows(field: Field) -> bool:
    """Whether its entries are sections, which need a row each."""
    return "properties" in (field.entry or {})


def _form(path: str, field: Field) -> Form:
    """A row for each entry. Entries within it, such as a design's subsystems, add rows."""
    key = path.rpartition(".")[2]
    noun, fields = key.removesuffix("s"), fields_of(field.entry or {})
    shorter: dict[str, str] = {}
    inner_key = "subsystems" if key == "designs" else ""
    if inner_key:
        inner = fields_of(fields.pop(inner_key).entry or {}, f"{inner_key}.")
        words = {each: each.partition(".")[2] for each in inner}
        shorter = {k: word.replace("_", " ") for k, word in words.items() if word not in fields}
        shorter[inner_key] = "subsystem|tag"
        fields |= {inner_key: Field(Kind.NAME, "The subsystem that this row sets."), **inner}
    names = ("name", noun, f"{noun} name") if field.has_free_keys else ()
    needs = f"a {noun}'s keys, such as '{next(iter(fields))}'"
    return Form(key, noun, fields, names, tuple(fields), needs, shorter, inner_key=inner_key)


def _with(form: Form, **further: Field) -> dict[str, Field]:
    return {**form.fields, **further}


TABLES = {path: _form(path, field) for path, field in _CASE_FIELDS.items() if holds_rows(field)}
"""By their path in the case."""

DEVICES = TABLES["devices"] = replace(
    TABLES["devices"],
    fields=_with(TABLES["devices"], **{VARIANT: Field(Kind.NAME)}),
    names=synonyms.DEVICE_NAMES,
    needs=(*DANGEROUS_KEYS, "parts"),
    needs_text=(
        "dangerous failure rates; head two 'λDU (FIT)' and 'λDD (FIT)', "
        "or 'dangerous_rate' and 'diagnostic_coverage'"
    ),
    synonyms=synonyms.DEVICES,
    small_rates_are_hourly=True,
)
FUNCTIONS = TABLES["functions"] = replace(
    TABLES["functions"],
    fields=_with(
        TABLES["functions"],
        target=Field(Kind.NAME, "A SIL, a PFD or a risk reduction: SIL 2, 5e-3 or RRF 200."),
        target_pfd=Field(Kind.SHARE),
        target_rrf=Field(Kind.NUMBER),
        vote=Field(Kind.NAME),
        vote_group=Field(Kind.NAME),
        separation=Field(Kind.NAME),
    ),
    names=synonyms.FUNCTION_NAMES,
    needs=("subsystems",),
    needs_text="subsystems; head one 'Subsystems' or 'Tags'",
    synonyms=synonyms.FUNCTIONS,
)
SUBSYSTEMS = TABLES["subsystems"] = replace(
    TABLES["subsystems"],
    names=synonyms.SUBSYSTEM_NAMES,
    needs=tuple(key for key in TABLES["subsystems"].fields if key != "tags"),
    synonyms=synonyms.SUBSYSTEMS,
)
DEFAULTS = TABLES["defaults"] = replace(
    TABLES["defaults"],
    fields={key: field for key, field in TABLES["defaults"].fields.items() if key != "type"},
    names=("name", "role or type", "type", "role"),
    synonyms=synonyms.SUBSYSTEMS,
)
TABLES["separations"] = replace(TABLES["separations"], synonyms=synonyms.SEPARATIONS)


def _settings() -> Form:
    """Whatever has no table of its own. A table's key may still name another file."""
    fields = {
        path: Field(Kind.PATH, field.meaning) if path in TABLES else field
        for path, field in _CASE_FIELDS.items()
        if path not in TABLES or f"{path}.file" in _CASE_FIELDS
    }
    last_parts = [path.rpartition(".")[2] for path in fields]
    shorter = {
        path: last.replace("_", " ")
        for path, last in zip(fields, last_parts, strict=True)
        if "_" in last and last_parts.count(last) == 1
    }
    needs = "settings, such as 'Lifecycle: duration (years)'"
    return Form("settings", "setting", fields, ("setting", "key"), tuple(fields), needs, shorter)


SETTINGS = _settings()
