"""A search as a job: what it was asked, how far it has come, and how it ended."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from sisopt.model.case import Method
from sisopt.model.design import Design
from sisopt.model.findings import Finding, notes_of
from sisopt.model.results import DesignResult
from sisopt.model.workforce import Roster


class SearchKind(StrEnum):
    AUTO = "auto"
    EXACT = "exact"
    NSGA2 = "nsga2"
    PROGRAMME = "programme"


class SearchOptions(NamedTuple):
    search: SearchKind = SearchKind.AUTO
    method: Method = Method.STANDARD
    seed: int = 0
    population: int | None = None
    time_limit_seconds: float | None = None


class Phase(StrEnum):
    OPTIONS = "options"
    SEARCH = "search"
    ROSTERS = "rosters"
    RESULTS = "results"


class Progress(NamedTuple):
    phase: Phase | None = None
    search: SearchKind | None = None
    designs_evaluated: int = 0
    front_size: int = 0
    best_pfd_avg: float | None = None
    best_downtime_hours: float | None = None
    best_lifecycle_cost: float | None = None
    best_accident_probability: float | None = None
    rosters_solved: int = 0
    elapsed_seconds: float = 0.0
    cost_lower_bound: float | None = None


class Candidate(NamedTuple):
    design: Design
    pfd_avg: float
    downtime_hours: float
    lifecycle_cost: float
    cost_is_bound: bool = False
    feasible: bool = True
    accident_probability: float | None = None
    expected_loss: float | None = None


class Shortfall(NamedTuple):
    field: str
    description: str
    required: float | None = None
    best: float | None = None


class Infeasibility(NamedTuple):
    shortfalls: tuple[Shortfall, ...] = ()
    nearest: DesignResult | None = None


@dataclass(frozen=True)
class SearchSummary:
    search: SearchKind
    search_reason: str = ""
    proven: bool = False
    cost_gap: float = 0.0
    cost_lower_bound: float | None = None
    design_count: int = 0
    stopped_at_time_limit: bool = False
    infeasibility: Infeasibility | None = None
    findings: tuple[Finding, ...] = ()

    @property
    def notes(self) -> list[str]:
        return notes_of(self.findings)


class SearchResult(NamedTuple):
    summary: SearchSummary
    designs: tuple[DesignResult, ...] = ()
    """The front, cheapest first. Only a design with a calendar holds its own roster."""
    rosters: tuple[Roster, ...] = ()
    """For the other designs, one for each crew demand."""


class JobState(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"

    @property
    def is_final(self) -> bool:
        return self not in (JobState.QUEUED, JobState.RUNNING)


class Job(NamedTuple):
    id: str
    state: JobState
    case_name: str = ""
    case_hash: str = ""
    create_time: str = ""
    """In the form of RFC 3339, as is `end_time`."""
    end_time: str = ""
    options: SearchOptions = SearchOptions()
    progress: Progress = Progress()
    summary: SearchSummary | None = None
    error: str = ""
    version: str = ""
    attempts: int = 0

    @property
    def search(self) -> SearchKind:
        """The search that was used or, until one is chosen, the one asked for."""
        return self.summary.search if self.summary else self.progress.search or self.options.search
