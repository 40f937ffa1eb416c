"""How hard the solver tries, by the size of the case. docs/search.md has the same table."""

from typing import NamedTuple

from sisopt.model.case import Case
from sisopt.model.programme import Effort

_UNIT_SUBSYSTEMS = 80
_PLANT_SUBSYSTEMS = 500


class Efforts(NamedTuple):
    cheapest: Effort
    """Also for the recommended design, and for what a case could reach at best."""
    front: Effort
    surplus: float
    """The most designs on the front, as a multiple of those wanted."""


def efforts_for(case: Case) -> Efforts:
    fractional = Effort(1e-2, 1, whole_crews=False)
    if len(case.subsystems) > _PLANT_SUBSYSTEMS:
        return Efforts(Effort(1e-3, 50), fractional, 1)
    if len(case.subsystems) > _UNIT_SUBSYSTEMS:
        return Efforts(Effort(1e-4, 500), fractional, 1.25)
    if case.workforce:
        return Efforts(Effort(1e-4, 500), Effort(5e-3, 5), 1.25)
    return Efforts(Effort(0, 20_000), Effort(1e-4, 200), 2)
