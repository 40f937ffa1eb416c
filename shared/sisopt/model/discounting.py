"""Present values. Costing prices with them, and scheduling minimises one."""

import math

from sisopt.model.units import HOURS_PER_YEAR


def annuity_factor(duration_hours: float, discount_rate: float) -> float:
    """Present value of 1 paid at the start of each year; a last part year counts in proportion."""
    whole_years, part_year = divmod(duration_hours / HOURS_PER_YEAR, 1.0)
    discounts = [(1.0 + discount_rate) ** -year for year in range(int(whole_years) + 1)]
    return math.fsum(discounts[:-1]) + part_year * discounts[-1]
