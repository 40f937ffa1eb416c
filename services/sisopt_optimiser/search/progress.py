"""A search's clock, and what it tells those who watch it."""

import copy
import math
import time
from collections.abc import Callable

import numpy as np

from sisopt.stored.v1 import jobs_pb2
from sisopt.v1 import case_pb2, events_pb2, results_pb2
from sisopt_optimiser.search.figures import COST, DOWNTIME, RISK, Designs, Floats, Mask
from sisopt_optimiser.search.space import Space

MAX_BATCH_BYTES = 400_000
MAX_CANDIDATE_BYTES = 16_000_000
"""Of one job. Later candidates are not published."""
_FINAL_CANDIDATE_BYTES = 4_000_000
"""The part that is kept for the final front."""
_PROGRESS_SECONDS = 0.2


class Clock:
    """Each stage may run until a share of the time limit is gone, leaving time for the rest."""

    def __init__(self, options: results_pb2.SearchOptions) -> None:
        self._started = time.monotonic()
        limited = options.HasField("time_limit_seconds")
        self._limit = options.time_limit_seconds if limited else math.inf
        self.cut_short = False
        """Whether any stage has given up work for lack of time."""

    def elapsed(self) -> float:
        return time.monotonic() - self._started

    def deadline(self, share: float) -> float | None:
        # gRPC cannot represent a deadline that is centuries away.
        return self._started + share * self._limit if self._limit < 1e8 else None

    def must_stop(self, share: float) -> bool:
        """Ask only with work left to do, and leave it undone if the answer is yes."""
        is_late = self.elapsed() >= share * self._limit
        self.cut_short |= is_late
        return is_late


class Reporter:
    def __init__(
        self,
        options: results_pb2.SearchOptions,
        clock: Clock,
        report: Callable[[jobs_pb2.SearchReport], None],
    ) -> None:
        self.progress = results_pb2.Progress()
        self._published = options.method == case_pb2.METHOD_PUBLISHED
        self._clock = clock
        self._report = report
        self._due = 0.0
        self._bytes_left = MAX_CANDIDATE_BYTES - _FINAL_CANDIDATE_BYTES
        self._shows_front = True

    def without_designs(self) -> "Reporter":
        """For side searches, whose designs are no answer to the case."""
        quiet = copy.copy(self)
        quiet._bytes_left, quiet._shows_front = 0, False
        return quiet

    def allow_final_candidates(self) -> None:
        self._bytes_left += _FINAL_CANDIDATE_BYTES

    def enter(self, phase: results_pb2.Phase.ValueType) -> None:
        if phase != self.progress.phase:
            self.progress.phase = phase
            self.send()

    def tick(self, designs_evaluated: int = 0) -> None:
        self.progress.designs_evaluated += designs_evaluated
        if self._clock.elapsed() >= self._due:
            self.send()

    def send(self) -> None:
        self.progress.elapsed_seconds = self._clock.elapsed()
        self._due = self.progress.elapsed_seconds + _PROGRESS_SECONDS
        self._report(jobs_pb2.SearchReport(progress=self.progress))

    def show_front(self, figures: Floats) -> None:
        if not self._shows_front:
            return
        self.progress.front_size = figures.shape[1]
        risk = "best_accident_probability" if self._published else "best_pfd_avg"
        fields = {risk: RISK, "best_downtime_hours": DOWNTIME, "best_lifecycle_cost": COST}
        for field, figure in fields.items():
            if figures.size:
                setattr(self.progress, field, figures[figure].min())
            else:
                self.progress.ClearField(field)  # type: ignore[arg-type]

    def candidates(
        self, space: Space, designs: Designs, figures: Floats, rostered: Mask, feasible: Mask
    ) -> None:
        """Publish designs whose `figures` include the workforce or its bound."""
        if self._bytes_left <= 0:
            return
        pfds = space.figures(designs)[RISK] if self._published else figures[RISK]
        batch, size = events_pb2.CandidatesEvent(), 0
        for index in np.flatnonzero(np.isfinite(figures[COST])).tolist():
            candidate = batch.candidates.add(
                design=space.design(designs[index].tolist()),
                pfd_avg=min(1.0, pfds[index]),
                downtime_hours=figures[DOWNTIME, index],
                lifecycle_cost=figures[COST, index],
                cost_is_bound=not rostered[index],
                feasible=bool(feasible[index]),
                accident_probability=figures[RISK, index] if self._published else None,
            )
            added = candidate.ByteSize() + 4
            size += added
            self._bytes_left -= added
            if self._bytes_left <= 0:
                break
            if size + added > MAX_BATCH_BYTES:
                self._report(jobs_pb2.SearchReport(candidates=batch))
                batch, size = events_pb2.CandidatesEvent(), 0
        if size:
            self._report(jobs_pb2.SearchReport(candidates=batch))
