"""How hard the solver tries, by the size of the case. docs/search.md has the same table."""

from typing import NamedTuple

from sisopt.model.case import Case
from sisopt.model.design_space import option_count
from sisopt.model.programme import Effort

_UNIT_SUBSYSTEMS = 80
_PLANT_SUBSYSTEMS = 500
_MOST_WHOLE_OPTIONS = 50_000


class Efforts(NamedTuple):
    cheapest: Effort
    """Also for the recommended design, and for what a case could reach at best."""
    front: Effort
    surplus: float
    """The most designs on the front, as a multiple of those wanted."""


def efforts_for(case: Case) -> Efforts:
    count = len(case.subsystems)
    if count > _UNIT_SUBSYSTEMS:
        whole = Effort(1e-3, 50) if count > _PLANT_SUBSYSTEMS else Effort(1e-4, 500)
        is_huge = count > _PLANT_SUBSYSTEMS and option_count(case) > _MOST_WHOLE_OPTIONS
        cheapest = Effort(2e-3, 10, core_width=3) if is_huge else whole
        return Efforts(cheapest, Effort(5e-3, 1, whole_crews=False, core_width=2), 1.25)
    if case.workforce:
        return Efforts(Effort(1e-4, 500), Effort(5e-3, 5), 1.25)
    return Efforts(Effort(0, 20_000), Effort(1e-4, 200), 2)
