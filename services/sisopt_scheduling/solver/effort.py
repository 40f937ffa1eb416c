"""A count of the work that one roster has taken. Unlike a clock, it reads the same under load."""

from dataclasses import dataclass

_PER_TRIP_OF_SWAP = 5
_PER_COEFFICIENT = 0.1
_PER_COEFFICIENT_AND_PIVOT = 0.005


@dataclass
class Effort:
    limit: float
    """A unit is roughly a microsecond of one core."""
    spent: float = 0.0

    def count_swap(self, trips: int) -> None:
        self.spent += _PER_TRIP_OF_SWAP * (trips + 2)

    def count_programme(self, coefficients: int, pivots: int) -> None:
        self.spent += coefficients * (_PER_COEFFICIENT + _PER_COEFFICIENT_AND_PIVOT * pivots)

    def count_pattern_programme(self, coefficients: int, pivots: int) -> None:
        self.spent += 600 + coefficients * (0.15 + 0.004 * pivots)

    def count_columns(self, columns: int) -> None:
        self.spent += 70 * columns

    def count_pricing(self, steps: int, cells: int, patterns: int) -> None:
        self.spent += steps * (5 + 0.002 * cells) + 50 * patterns

    def is_past(self, share_of_limit: float = 1.0) -> bool:
        return self.spent > share_of_limit * self.limit
