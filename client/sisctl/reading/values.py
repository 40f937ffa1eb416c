"""The kinds of value in a case file, each with its parser and its JSON Schema."""

from collections.abc import Mapping
from typing import Any

from sisctl.reading import quantities, words
from sisctl.reading.grammar import Json, Value
from sisopt.wire.enums import (
    CAPABILITIES,
    DEVICE_TYPES,
    FAULT_ACTIONS,
    FAULT_TOLERANCE_RULES,
    MODES,
    POLICIES,
    ROLES,
)


def _with_unit(*examples: str) -> Json:
    return {"type": "string", "examples": list(examples)}


def _one_of(names: Mapping[Any, str], optional_words: str = "") -> Value:
    # Editors offer the usual words, and must not flag the other spellings that are read.
    offered = {"anyOf": [{"enum": list(names.values())}, {"type": "string"}]}
    return Value(words.one_of(names, optional_words), offered)


_NUMERIC: Json = {"type": ["number", "string"], "minimum": 0}
_SHARE: Json = {**_NUMERIC, "maximum": 1, "examples": ["10%"]}

# A title tells tables what kind of column a key makes, where its type and examples cannot.
NAME = Value(
    words.name, {"title": "name", "type": ["string", "number", "boolean"]}, blank="", is_name=True
)
PATH = Value(words.path, {"title": "path", "type": "string", "examples": ["list.csv"]})
DURATION = Value(quantities.duration, _with_unit("8 h", "12 weeks", "1 year"))
WEEKS = Value(quantities.whole_weeks, _with_unit("2 weeks"))
DAYS = Value(quantities.whole_days, _with_unit("14 days", "2 weeks"))
RATE = Value(quantities.rate, _with_unit("2e-6 /h", "0.02 /year", "2000 FIT"))
MTTF = Value(quantities.rate_from_mttf, _with_unit("50 years"))
SHARE = Value(quantities.share, _SHARE)
OPEN_SHARE = Value(quantities.open_share, _SHARE)
PROBABILITY = Value(quantities.probability, {**_SHARE, "examples": [5e-4]})
MONEY = Value(quantities.money, {"title": "money", **_NUMERIC})
HOURLY_MONEY = Value(quantities.hourly_money, MONEY.json)
NUMBER = Value(quantities.number, _NUMERIC)
HOURS = Value(quantities.hours_number, _NUMERIC)
COUNT = Value(quantities.count, {"type": ["integer", "string"], "minimum": 0})
SIL = Value(words.sil, {"anyOf": [{"enum": [1, 2, 3, 4]}, {"type": "string"}]})
TRUTH = Value(words.truth, {"type": ["boolean", "string"]})
ARCHITECTURE = Value(
    words.architecture, _with_unit("1oo1", "1oo2", "2oo2", "2oo3", "1oo2D"), blank={}
)
ROLE = _one_of(ROLES)
POLICY = _one_of(POLICIES)
FAULT_TOLERANCE = _one_of(FAULT_TOLERANCE_RULES)
MODE = _one_of(MODES, "demand|mode")
FAULT_ACTION = _one_of(FAULT_ACTIONS)
DEVICE_TYPE = _one_of(DEVICE_TYPES, "^type")
CAPABILITY = _one_of(CAPABILITIES, r"^(sc|sil)|\.0$")
