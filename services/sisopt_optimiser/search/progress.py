"""A search's clock, and what it tells those who watch it."""

import math
import time
from collections.abc import Iterable
from typing import Any, Protocol

from sisopt.model.search import Candidate, Phase, Progress

_PROGRESS_SECONDS = 0.2


class Watchers(Protocol):
    def progress(self, progress: Progress) -> None: ...

    def candidates(self, candidates: Iterable[Candidate], *, are_final: bool) -> None:
        """It may take only some of them, so they are best made as they are asked for."""


class Clock:
    """Each stage may run until a share of the time limit is gone, leaving time for the rest."""

    def __init__(self, limit_seconds: float | None) -> None:
        self._started = time.monotonic()
        self._limit = limit_seconds or math.inf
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
    def __init__(self, clock: Clock, watchers: Watchers) -> None:
        self.progress = Progress()
        self.shows_designs = True
        """False once the search has gone on to designs that are no answer to the case."""
        self._clock = clock
        self._watchers = watchers
        self._due = 0.0

    def update(self, **fields: Any) -> None:
        self.progress = self.progress._replace(**fields)

    def enter(self, phase: Phase) -> None:
        if phase != self.progress.phase:
            self.update(phase=phase)
            self.send()

    def tick(self, designs_evaluated: int = 0) -> None:
        self.update(designs_evaluated=self.progress.designs_evaluated + designs_evaluated)
        if self._clock.elapsed() >= self._due:
            self.send()

    def send(self) -> None:
        self.update(elapsed_seconds=self._clock.elapsed())
        self._due = self.progress.elapsed_seconds + _PROGRESS_SECONDS
        self._watchers.progress(self.progress)

    def show_front(self, size: int, **figures: Iterable[float]) -> None:
        """`figures` are named as the fields of `Progress` that take the least of each."""
        if self.shows_designs:
            bests = {name: min(values, default=None) for name, values in figures.items()}
            self.update(front_size=size, **bests)

    def publish(self, candidates: Iterable[Candidate]) -> None:
        if self.shows_designs:
            are_final = self.progress.phase is Phase.RESULTS
            self._watchers.candidates(candidates, are_final=are_final)
