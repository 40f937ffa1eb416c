"""Which design to take, and what follows from it. The optimiser works it out; clients show it."""

import math
from enum import StrEnum
from typing import NamedTuple

from sisopt.model.results import DesignResult, FunctionReliability

AGREEMENT = 0.9
"""The share of a front's designs that must make the same choice for it to count as settled."""
FEW_FUNCTIONS = 4
"""Up to so many are set out for every design shown; more make a plant, which is summed up."""
LEAST_STEP = 0.01
"""A step that gains a smaller share is not offered."""
AS_IN_COMMON = "As in the common requirements"
"""On a data sheet, for a topic that the user has worded once for all functions."""


class Place(StrEnum):
    """Why a design is on the shortlist. `--design` takes these names."""

    RECOMMENDED = "recommended"
    CHEAPEST = "cheapest"
    BEST_COMPROMISE = "best-compromise"
    LEAST_DOWNTIME = "least-downtime"
    SAFEST = "safest"


class Pick(NamedTuple):
    design: DesignResult
    places: tuple[str, ...] = ()

    @property
    def labels(self) -> list[str]:
        return [place.replace("-", " ") for place in self.places]


class Share(NamedTuple):
    name: str
    share: float


class Stress(NamedTuple):
    function: FunctionReliability
    survives: bool


class Margin(NamedTuple):
    function: FunctionReliability
    subsystem_shares: tuple[Share, ...]
    doubled_rates: Stress
    doubled_beta: Stress
    limit: float | None = None
    factor: float | None = None

    @property
    def weakest_subsystems(self) -> list[str]:
        """Those with the largest share of PFDavg."""
        largest = self.subsystem_shares[0].share
        return [
            name
            for name, share in self.subsystem_shares
            if math.isclose(share, largest, rel_tol=1e-6)
        ]


class Aspect(StrEnum):
    """What a decision is about."""

    DEVICE = "device"
    ARCHITECTURE = "architecture"
    SEPARATION = "separation"
    POLICY = "test policy"
    TEST_INTERVAL = "proof-test interval"
    OVERHAUL_INTERVAL = "overhaul interval"
    STAFF = "staff"


class Change(NamedTuple):
    subsystem: str
    aspect: str
    before: str
    after: str


class Step(NamedTuple):
    design: DesignResult
    worst_function: str
    worst_function_change: float
    changes: tuple[Change, ...]
    extra_cost: float | None = None
    extra_risk: float | None = None
    extra_downtime_hours: float | None = None
    hazard_change: float | None = None


class Tally(NamedTuple):
    subsystem: str
    aspect: str
    shares: tuple[Share, ...]
    given: bool
    settled: bool


class Comparison(NamedTuple):
    own: DesignResult
    better: Step | None = None
    remedy: Step | None = None


class Requirement(NamedTuple):
    topic: str
    text: str
    remark: str = ""
    missed: bool = False
    number: str = ""
    blank: bool = False
    unchecked: bool = False


class SectionKind(StrEnum):
    COMMON = "common"
    FUNCTION = "function"
    SUBSYSTEM = "subsystem"
    DEVICE = "device"
    BLANKS = "blanks"


class RequirementSection(NamedTuple):
    title: str
    clauses: tuple[Requirement, ...]
    kind: SectionKind = SectionKind.COMMON
    subject: str = ""
    number: str = ""


class IntervalLimit(StrEnum):
    TARGET = "target"
    RISK = "risk"
    MAX_STRETCH = "max-stretch"
    PLANT_STOPS = "plant-stops"
    LONGEST_OFFERED = "longest-offered"
    SHARED = "shared"
    NONE = "none"


class IntervalChange(NamedTuple):
    subsystem: str
    today_hours: float
    chosen_hours: float
    limit: IntervalLimit
    function: str
    work_hours_saved_per_year: float | None = None
    money_saved_per_year: float | None = None
    longest_passing_hours: float | None = None
    new_policy: str = ""
    must_be_shortened: bool = False


class LongerStops(NamedTuple):
    interval_hours: float
    missed_functions: tuple[str, ...] = ()
    money_saved_per_year: float | None = None


class IntervalReview(NamedTuple):
    subsystems: tuple[IntervalChange, ...]
    today: DesignResult | None = None
    work_hours_saved_per_year: float | None = None
    stops_saved_per_year: float | None = None
    money_saved_per_year: float | None = None
    risk_added_per_year: float | None = None
    longer_stops: LongerStops | None = None


class Advice(NamedTuple):
    chosen: Pick
    reason: str
    shortlist: tuple[Pick, ...]
    design_count: int
    margins: tuple[Margin, ...] = ()
    safer: Step | None = None
    less_downtime: Step | None = None
    cheapest: Step | None = None
    tallies: tuple[Tally, ...] = ()
    comparisons: tuple[Comparison, ...] = ()
    requirements: tuple[RequirementSection, ...] = ()
    review: IntervalReview | None = None


class AdviceRequest(NamedTuple):
    """What is wanted, of whichever job or case."""

    design: str = ""
    among: tuple[str, ...] = ()
    include_margins: bool = False
    include_comparisons: bool = False
    include_requirements: bool = False
    include_details: bool = False
