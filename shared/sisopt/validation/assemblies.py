"""Checks of assemblies, and the plain devices that a name stands for."""

from collections.abc import Iterable, Iterator

from sisopt.v1 import case_pb2
from sisopt.validation import limits, parts
from sisopt.validation.fields import check_known, check_money, check_text, quoted
from sisopt.validation.violations import Checks

_OF_PARTS_ALONE = {
    *parts.DEVICE_RATES,
    "proof_test_coverage",
    "partial_test_coverage",
    "type",
    "history",
    "prior_strength",
    "error_factor",
    "systematic_capability",
}


class Catalogue:
    """A case's devices, which need not be valid."""

    def __init__(self, devices: Iterable[case_pb2.Device]) -> None:
        listed = list(devices)
        self.by_name = {device.name: device for device in listed}
        self.index_of = {device.name: index for index, device in enumerate(listed)}

    def check_device(self, checks: Checks, device: case_pb2.Device) -> None:
        if not device.parts:
            parts.check_device(checks, device)
            return
        for field, _ in device.ListFields():
            cause = "an assembly takes this from its parts; give it to them instead"
            checks.require(field.name not in _OF_PARTS_ALONE, field.name, cause)
        check_money(checks, device, *parts.DEVICE_COSTS, "renewal_cost")
        check_text(checks, "vendor", device.vendor)
        if checks.count("parts", device.parts, limits.MAX_PARTS):
            for index, name in enumerate(device.parts):
                check_known(checks.at("parts", index), "", name, self.by_name, "device")
            self._check_size(checks, device)

    def plain_parts(self, name: str, stopping_at: str = "") -> list[case_pb2.Device]:
        """Each once. An assembly that gives the field `stopping_at` itself is not opened up."""
        found, waiting, seen = [], [name], {name}
        while waiting:
            if (device := self.by_name.get(waiting.pop())) is None:
                continue
            if not device.parts or (stopping_at and device.HasField(stopping_at)):  # type: ignore[arg-type]
                found.append(device)
            else:
                waiting += (part for part in dict.fromkeys(device.parts) if part not in seen)
                seen.update(device.parts)
        return found

    def _check_size(self, checks: Checks, assembly: case_pb2.Device) -> None:
        plain = []
        for path in self._paths((assembly.name,)):
            if path[-1] in path[:-1]:
                checks.fail("parts", f"{quoted(path[-1])} is a part of itself")
                return
            if len(path) > limits.MAX_NESTING:
                checks.fail("parts", f"has more than {limits.MAX_NESTING} levels of assemblies")
                return
            plain.append(self.by_name.get(path[-1]) or case_pb2.Device())
            if len(plain) > limits.MAX_PARTS:
                checks.fail("parts", f"has more than {limits.MAX_PARTS} devices in all")
                return
        most = limits.MAX_RATE_PER_HOUR
        for rates in ([getattr(each, name) for each in plain] for name in parts.DEVICE_RATES):
            cause = f"their rates add up to more than {most:g} an hour, so check the unit"
            checks.require(not max(rates) <= most < sum(rates), "parts", cause)

    def _paths(self, path: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
        """From an assembly to each plain device in it, or to where it repeats or is too deep."""
        device = self.by_name.get(path[-1])
        if (
            not device
            or not device.parts
            or path[-1] in path[:-1]
            or len(path) > limits.MAX_NESTING
        ):
            yield path
        else:
            for part in device.parts:
                yield from self._paths((*path, part))
