"""The crews that a site can have, in the form that calendars and programmes take."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sisopt.model.plant import Lifecycle
from sisopt.model.workforce import Workforce
from sisopt_scheduling.solver.problem import Terms
from sisopt_scheduling.terms import terms_of

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


class Site(NamedTuple):
    terms: Terms
    crew_hours: float
    min_crews: int
    hired_week_cost: float | None
    """Present value of hiring one crew for one week in every year. None if none can be hired."""
    lifecycle_hours: float

    @classmethod
    def of(cls, workforce: Workforce, lifecycle: Lifecycle) -> "Site":
        terms, hired = terms_of(workforce, lifecycle), workforce.contract_crew_cost
        cost = None if hired is None else terms.annuity * hired
        hours = workforce.crew_hours or 0.0
        return cls(terms, hours, workforce.min_crews, cost, lifecycle.duration_hours)

    @property
    def is_manned(self) -> bool:
        return self.min_crews > 0

    @property
    def can_hire(self) -> bool:
        return self.hired_week_cost is not None

    @property
    def most_crews(self) -> int | None:
        """That the beds hold, if all are of the smallest size."""
        beds = self.terms.max_on_site
        return None if beds is None else beds // self.terms.hired_crew_size

    def crews_for(self, hours: Floats) -> Integers:
        """Work that rounding error has put just above some crews' hours takes no more crews."""
        crews = np.ceil(hours / self.crew_hours - 1e-10).astype(np.int64)
        return np.maximum(crews, self.min_crews)
