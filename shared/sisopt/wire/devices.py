"""Devices, assemblies and separations, from message to model."""

from collections.abc import Iterable

from sisopt.model.equipment import PDS_BETA_FACTORS, SUMMED_COSTS, Certificate, Device, Separation
from sisopt.model.totals import total_if_known
from sisopt.v1 import case_pb2
from sisopt.wire.codec import read


def read_devices(messages: Iterable[case_pb2.Device], confidence: float) -> dict[str, Device]:
    """Each plain device's history updates its λDU to the quantile `confidence`."""
    by_name = {each.name: each for each in messages}
    devices: dict[str, Device] = {}

    def resolved(name: str) -> Device:
        if name not in devices:
            message = by_name[name]
            device = read_device(message)
            parts = list(map(resolved, message.parts))
            devices[name] = _assembled(device, parts) if parts else device.updated(confidence)
        return devices[name]

    return {name: resolved(name) for name in by_name}


def read_device(message: case_pb2.Device) -> Device:
    """Its own figures, without any parts."""
    device = read(
        Device, message, coverage_is_assumed=not message.HasField("proof_test_coverage"), parts=()
    )
    is_given = message.HasField("renewal_cost")
    return device if is_given else device._replace(renewal_cost=device.purchase_cost)


def certified_device(name: str, certificate: Certificate) -> Device:
    """Stands for the whole of a subsystem that is known only by its certificate."""
    device = Device(
        f"certified {name}", 0.0, 0.0, spurious_rate_per_hour=certificate.spurious_rate_per_hour
    )
    return device._replace(**dict.fromkeys(SUMMED_COSTS, 0.0))  # type: ignore[arg-type]


def read_separation(message: case_pb2.Separation) -> Separation:
    beta_d = message.beta_d if message.HasField("beta_d") else message.beta
    table = {"beta_factors": PDS_BETA_FACTORS} if message.pds_beta_factors else {}
    return read(Separation, message, beta_d=beta_d, **table)


def _assembled(own: Device, parts: list[Device]) -> Device:
    sums = {
        cost: total_if_known([getattr(part, cost) for part in parts])
        for cost in SUMMED_COSTS
        if getattr(own, cost) is None
    }
    plain = tuple(each for part in parts for each in part.plain_parts)
    return own._replace(**sums).made_of(plain)  # type: ignore[arg-type]
