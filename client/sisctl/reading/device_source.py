"""A case's devices: written in place, or in a catalogue that the case names."""

from sisctl.reading.devices import DEVICE
from sisctl.reading.document import Node
from sisctl.reading.shapes import Fields, Json, Named, Reading, Spot
from sisctl.reading.values import NAME
from sisopt.case.limits import MAX_DEVICES

_IN_PLACE = Named(DEVICE, MAX_DEVICES, NAME)


class DeviceSource:
    def read(self, node: Node, spot: Spot, reading: Reading) -> list[Fields] | None:
        return _IN_PLACE.read(node, spot, reading)

    def schema(self) -> Json:
        return _IN_PLACE.schema()
