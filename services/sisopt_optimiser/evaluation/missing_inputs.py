"""What a case lacks for each kind of figure, by the keys of the case file."""

from collections.abc import Iterator, Sequence

from sisopt.model.case import Case
from sisopt.model.equipment import Device
from sisopt.model.findings import DESIGN, Code, Finding, finding
from sisopt.model.plant import Plant, SafetyFunction, Subsystem
from sisopt.validation.parts import DEVICE_COSTS, PLANT_COSTS, PLANT_TIMES
from sisopt.wording import listed

NAMES_IN_A_FINDING = 6


class MissingInputs:
    def __init__(self, case: Case) -> None:
        self._cost_gaps: dict[tuple[Device, ...], list[str]] = {}
        has_plant = case.plant != Plant()
        self._downtime = _unset("plant", case.plant, PLANT_TIMES) if has_plant else ["plant"]
        self._has_labour = case.workforce is not None or case.hourly_cost is not None
        # The first release gave no cost without a workforce, and its cases keep their figures.
        needs_labour = self._has_labour or case.revision == 1
        self.demand = ["workforce"] if needs_labour and not self._has_labour else []
        self.demand += _unset_in(case.subsystems, "repair_effort_hours") if needs_labour else []
        self.demand += _unset_in(case.subsystems, "test_effort_hours") if case.has_calendar else []
        self.roster = self.demand + _unset("lifecycle", case.lifecycle, ["discount_rate"])
        self._cost = _unset("plant", case.plant, PLANT_COSTS) if has_plant else []
        self._cost += _unset_in(case.functions, "hazard_cost")
        if case.hourly_cost is not None:
            self._cost += _unset_in(case.subsystems, "test_effort_hours")

    def downtime(self, devices: tuple[Device, ...]) -> list[str]:
        return self._downtime + _unset_in(devices, "spurious_rate_per_hour")

    def cost(self, devices: tuple[Device, ...]) -> list[str]:
        if devices not in self._cost_gaps:
            prices = [gap for name in DEVICE_COSTS for gap in _unset_in(devices, name)]
            self._cost_gaps[devices] = self.downtime(devices) + self.roster + self._cost + prices
        return self._cost_gaps[devices]

    def explained(self, devices: tuple[Device, ...], *, with_cost: bool) -> Iterator[Finding]:
        """Say what is left out, and the first inputs that would bring it in."""
        if downtime := self.downtime(devices):
            yield _left_out("Downtime and cost are" if with_cost else "Downtime is", downtime)
        elif with_cost and (cost := self.cost(devices)):
            yield _left_out("Cost is", cost)
        elif with_cost and not self._has_labour:
            message = "Labour is not priced: the case has no workforce.hourly_cost."
            yield finding(Code.LABOUR_NOT_PRICED, DESIGN, message)


def _left_out(figures: str, gaps: Sequence[str]) -> Finding:
    either = ", and no ".join(gaps[:3]) + (", among other inputs" if len(gaps) > 3 else "")
    return finding(Code.FIGURES_LEFT_OUT, DESIGN, f"{figures} left out: the case has no {either}.")


def _unset(section: str, part: object, fields: Sequence[str]) -> list[str]:
    return [f"{section}.{_key(field)}" for field in fields if getattr(part, field) is None]


def _unset_in(things: Sequence[Device | Subsystem | SafetyFunction], field: str) -> list[str]:
    names = [thing.name for thing in things if getattr(thing, field) is None]
    return [f"{_key(field)} for {listed(names, NAMES_IN_A_FINDING)}"] if names else []


def _key(field: str) -> str:
    """A case file's keys leave out the unit, which its values carry."""
    return field.removesuffix("_hours").removesuffix("_per_hour") if "cost" not in field else field
