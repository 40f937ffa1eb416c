"""What any search is given."""

from dataclasses import dataclass

from sisopt.model.case import Case, Method
from sisopt.model.search import SearchOptions
from sisopt_optimiser.backends import Backends
from sisopt_optimiser.search.progress import Clock, Reporter


@dataclass(frozen=True)
class SearchTask:
    case: Case
    options: SearchOptions
    backends: Backends
    clock: Clock
    reporter: Reporter

    @property
    def is_published(self) -> bool:
        return self.options.method is Method.PUBLISHED
