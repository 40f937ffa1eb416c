"""Why no design is feasible: which requirement binds, and how near a design can come."""

import decimal
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from sisopt.model.case import Case
from sisopt.model.design import Choice
from sisopt.model.programme import COST, DOWNTIME, PROCUREMENT, STAFF, TRIPS
from sisopt.model.results import DesignResult
from sisopt.model.search import Infeasibility, Shortfall
from sisopt.model.sil import band_limit
from sisopt.wording import limit_text, listed, pfd_text
from sisopt_optimiser.search.figures import CAPS, Goal, figures_of
from sisopt_optimiser.search.offers import Offer

OUT_OF_REACH = "The safest designs miss a target, so there was nothing to search."
OUT_OF_TIME = Shortfall(
    "options.time_limit_seconds", "The time limit came before a feasible design was found."
)
UNEXPLAINED = Shortfall("", "The search found no feasible design.")
UNTESTABLE = Shortfall("maintenance", "No test interval searched fits every subsystem's tests.")
_CAP_WORDS = {
    COST: "lifecycle cost",
    PROCUREMENT: "procurement cost",
    DOWNTIME: "downtime",
    TRIPS: "spurious trip rate",
}
_NAMES_IN_A_SENTENCE = 6


class Best(NamedTuple):
    """The answer to a goal with one objective."""

    design: DesignResult
    is_proven: bool


def infeasibility(nearest: DesignResult, shortfalls: Iterable[Shortfall]) -> Infeasibility:
    return Infeasibility(tuple(shortfalls), replace(nearest, name="nearest"))


def tolerance_shortfalls(case: Case, offers: Sequence[Offer]) -> Iterator[Shortfall]:
    weak: dict[int, list[Offer]] = {}
    for offer in offers:
        for index, sil in offer.allowed_sils.items():
            if sil < (case.functions[index].target_sil or 0):
                weak.setdefault(index, []).append(offer)
    for index, some in sorted(weak.items()):
        function, best = case.functions[index], min(each.allowed_sils[index] for each in some)
        target = function.target_sil or 0
        built = [c for each in some for c in each.choices[-1] if c.name in function.subsystems]
        names = listed(list(map(_built_as, built)), _NAMES_IN_A_SENTENCE)
        cause, offer_words = "hardware fault tolerance", "architecture"
        if any(c.subsystem.certified or c.device.elements for c in built):
            cause, offer_words = f"{cause} or systematic capability", "equipment"
        sentence = (
            f"{function.name} cannot reach SIL {target}: the {cause} of {names} allows only "
            f"SIL {best}, and no {offer_words} on offer allows more."
        )
        yield Shortfall(f"functions[{index}].target_sil", sentence, target, best)


def _built_as(choice: Choice) -> str:
    return f"{choice.name} ({'certified' if choice.subsystem.certified else choice.architecture})"


def missed_pfds(
    case: Case, nearest: DesignResult, lowest_pfds: Sequence[float], *, is_proven: bool
) -> Iterator[Shortfall]:
    """The limits that `nearest` misses. `lowest_pfds` has each function's best in any design."""
    for index, (function, result) in enumerate(zip(case.functions, nearest.functions, strict=True)):
        if (nearest_value := result.measure) >= function.limit:
            lowest, name = min(nearest_value, lowest_pfds[index]), result.measure_name
            yield pfd_shortfall(case, index, name, nearest_value, lowest, is_proven=is_proven)


def pfd_shortfall(
    case: Case, index: int, quantity: str, nearest: float, lowest: float, *, is_proven: bool
) -> Shortfall:
    function = case.functions[index]
    limit, sil = function.limit, function.target_sil or 0
    by_band = limit == band_limit(sil, function.mode)
    key = function.mode.limit_key
    field, target = ("target_sil", f"SIL {sil}") if by_band else (key, f"its {key}")
    sentence = f"{function.name} needs its {quantity} below {limit_text(limit)} for {target}. "
    if lowest < limit:
        sentence += (
            "It can reach that, but not at intervals that suit the other functions; the nearest "
            f"design has {pfd_text(nearest, limit)}."
        )
        lowest = nearest
    else:
        which = "that any design on offer reaches" if is_proven else "found"
        sentence += f"The lowest {which} is {pfd_text(lowest, limit)}."
    return Shortfall(f"functions[{index}].{field}", sentence, float(limit_text(limit)), lowest)


def binding_caps(
    case: Case, goal: Goal, search: Callable[[Goal], Best | None]
) -> Infeasibility | None:
    """Search again with the case's limits lifted. None if they are not what stands in the way."""
    caps = [figure for figure in CAPS if figure in goal.limited]
    found = {cap: search(goal.without(cap).minimising(cap)) for cap in caps}
    others = " and the other limits" if len(caps) > 1 else ""
    if len(caps) > 1 and not any(found.values()):
        found, others = {cap: search(goal.without(*caps).minimising(cap)) for cap in caps}, ""
    bests = {cap: best for cap, best in found.items() if best}
    if not bests:
        return None
    designs = [best.design for best in bests.values()]
    nearest = designs[int(goal.excess(figures_of(designs)).argmin())]
    shortfalls: list[Shortfall] = []
    for cap, best in bests.items():
        meets = "that meets" if best.is_proven else "found that meets"
        opening = f"The lowest {_CAP_WORDS[cap]} of a design {meets} the SIL targets{others}"
        shortfalls += _excess(case, goal, cap, best.design, opening)
    for cap in range(STAFF) if not shortfalls else ():
        opening = "Each limit can be met alone, but not all at once: the nearest design's"
        shortfalls += _excess(case, goal, cap, nearest, f"{opening} {_CAP_WORDS.get(cap)}")
    return infeasibility(nearest, shortfalls)


def _excess(
    case: Case, goal: Goal, cap: int, design: DesignResult, opening: str
) -> Iterator[Shortfall]:
    value, limit = float(figures_of([design])[cap, 0]), goal.limits[cap]
    if value > limit:
        reached, allowed = _amount(case, cap, _rounded_up(value)), _amount(case, cap, limit)
        sentence = f"{opening} is {reached}; the limit is {allowed}."
        yield Shortfall(f"limits.{CAPS[cap]}", sentence, limit, value)


def _rounded_up(value: float) -> float:
    """To four digits or whole units, so that a limit copied from the sentence can be met."""
    exact = Decimal(repr(value))
    digits = max(4, exact.adjusted() + 1)
    return float(decimal.Context(digits, decimal.ROUND_CEILING).plus(exact))


def _amount(case: Case, figure: int, value: float) -> str:
    unit = {DOWNTIME: "h", TRIPS: "a year"}.get(figure, case.currency)
    return f"{Decimal(repr(value)).normalize():,f} {unit}".rstrip()
