"""Headings that engineers use, as patterns of `heading_words`. A key's own words always work."""

# The Symbol font stores λ as "l". A code page without Greek turns it into "?", and in a file with
# no other foreign text, a Greek or East Asian code page's λ is taken for Western letters.
_LAMBDA = r"(?:lambda|l|\?|[¦¥]?ë|ƒé) ?"
_PARTIAL = "(?:partial(?: valve)?(?: stroke)?(?: test)?|pv?st)(?: test)?"
_PROOF = "(?:proof ?test|proof|pt|test) ?"
_COVERAGE = r"(?:cov(?:erage|\.)?|effectiveness|efficiency)"


def _rate(symbol: str, words: str) -> str:
    alone = f"|{symbol}" if len(symbol) > 1 else ""
    core = f"(?:{_LAMBDA}(?:{symbol}|{words})|{words}{alone})"
    return f"(?:(?:failure )?rates? (?:of )?|fail )?{core}(?: ?failures?)?(?: ?rate)?"


def _cost(words: str) -> str:
    return f"(?:{words}) ?(?:costs?|price)|cost (?:of|per) (?:{words})"


def _target(words: str) -> str:
    return f"(?:target|required|req d|reqd) (?:{words})|(?:{words}) (?:target|required|requirement)"


def _names(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


DEVICE_NAMES = _names(
    "name, device name, device, device id, id, device tag, tag, tag no, tag number, model, "
    "model name, equipment, component, product, item, part number, type, assembly, part"
)
DEVICES = {
    "du_rate": _rate("du", "dangerous,? ?undetected|undetected dangerous"),
    "dd_rate": _rate("dd", "dangerous,? ?detected|detected dangerous"),
    "sd_rate": _rate("sd", "safe,? ?detected|detected safe"),
    "su_rate": _rate("su", "safe,? ?undetected|undetected safe"),
    "dangerous_mttf": "mttf ?d|mttf dangerous|dangerous ?mttf",
    "spurious_mttf": "mttf ?sp?|mttf (?:spurious|safe)|(?:spurious|safe) ?mttf",
    "dangerous_rate": _rate("d", "(?:total )?dangerous"),
    "spurious_rate": _rate("s", "spurious(?: trips?)?|(?:total )?safe|str"),
    "diagnostic_coverage": (
        r"diag(?:nostics?|\.)? ?cov(?:erage|\.)?|dc ?(?:d|avg)?|diagnosedeckungsgrad"
    ),
    "proof_test_coverage": f"{_PROOF}{_COVERAGE}|ptc|c ?pt|pte|prüftiefe",
    "partial_test_coverage": f"{_PARTIAL} {_COVERAGE}",
    "vendor": "(?:vendor|manufacturer|supplier|maker?|brand|oem|hersteller)(?: name)?",
    "design_cost": _cost("design|engineering"),
    "yearly_cost": _cost("yearly|annual|year") + "|opex",
    "repair_cost": _cost("repair"),
    "test_cost": _cost("(?:proof ?)?test(?:ing)?"),
    "renewal_cost": _cost("renewal|replacement"),
    "purchase_cost": _cost("purchase|unit") + "|price|capex",
    "parts": "parts?|made of|consists of",
    "type": "(?:device|element) type",
    "systematic_capability": "sc",
    "history.service_time": "service time|time in service",
    "history.du_failures": "du failures found",
    "variant": "application|service|(?:operating )?mode|configuration|duty",
}

FUNCTION_NAMES = _names(
    "name, function, function name, function id, sif, sif id, sif no, sif number, sif tag, "
    "sif name, safety function, safety instrumented function, loop, loop no, id"
)
FUNCTIONS = {
    "subsystems": (
        "(?:(?:subsystem|sensor|initiator|logic(?: solver)?|final element|element)s?(?: tags?)?"
        "|(?:instrument |equipment )?tags?)(?: no| numbers?)?"
    ),
    "demand_rate": "demands?(?: frequency)?",
    "hazard_cost": _cost("hazard|accident|consequence"),
    "target_sil": _target("sil") + "|sil(?: level)?",
    "max_pfd": "max(?:imum)? pfd ?(?:avg)?",
    "max_pfh": _target("pfh"),
    "mode": "(?:demand|operating) mode|mode of operation",
    "target_pfd": _target("pfd ?(?:avg)?"),
    "target_rrf": _target("rrf|risk reduction(?: factor)?") + "|rrf|risk reduction(?: factor)?",
    "target": "(?:integrity|safety) target",
    "trip_points": "(?:trip|set) ?points?",
    "demand_sources": "sources? of demand|initiating (?:cause|event)s?",
    "vote": "voting",
    "vote_group": "(?:voting )?group",
}

SUBSYSTEM_NAMES = _names(
    "name, subsystem, subsystem name, tag, tag no, tag number, tag name, tag id, instrument tag, id"
)
SUBSYSTEMS = {
    "tags": "(?:instrument )?tag(?: no| number)?",
    "type": "(?:equipment|instrument|tag|subsystem) (?:type|class)",
    "repair_time": "mttr|mrt|mean (?:repair time|time to (?:repair|restor(?:e|ation)))",
    "test_time": "(?:proof ?)?test duration|bypass time",
    "test_interval": "test intervals",
    "mission_time": "useful life(?:time)?",
    "partial_test.coverage": f"{_PARTIAL} {_COVERAGE}",
    "partial_test.interval": f"{_PARTIAL} interval",
    "partial_test.cost": f"{_PARTIAL} cost",
    "partial_test.effort": f"{_PARTIAL} effort",
    "installed.device": "device|model",
    "installed.architecture": "architecture|voting|moon",
    "installed.separation": "separation",
    "installed.test_interval": "(?:current )?proof ?test interval|current test interval|pti|ti",
    "installed.policy": "(?:test )?policy",
    "certified.pfd_avg": "certified pfd ?(?:avg)?",
}

SEPARATIONS = {"beta": "β", "beta_d": "β ?d"}
