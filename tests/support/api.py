"""Every RPC, found in the protos so that a new one is tested without being listed."""

from google.protobuf.message_factory import GetMessageClass

from sisopt.v1 import costing_pb2, optimiser_pb2, reliability_pb2, scheduling_pb2

SERVICES = {
    "optimiser": optimiser_pb2.DESCRIPTOR.services_by_name["OptimiserService"],
    "reliability": reliability_pb2.DESCRIPTOR.services_by_name["ReliabilityService"],
    "scheduling": scheduling_pb2.DESCRIPTOR.services_by_name["SchedulingService"],
    "costing": costing_pb2.DESCRIPTOR.services_by_name["CostingService"],
}
METHODS = {each.name: each for service in SERVICES.values() for each in service.methods}
OWNERS = {each.name: name for name, service in SERVICES.items() for each in service.methods}


def request_type(name):
    return GetMessageClass(METHODS[name].input_type)


def call(channel, name, request=b"", metadata=()):
    """The replies to `request`, which is a message or raw bytes."""
    method = METHODS[name]
    payload = request if isinstance(request, bytes) else request.SerializeToString()
    path = f"/{method.containing_service.full_name}/{name}"
    # On the wire, a unary reply is a stream of one.
    replies = channel.unary_stream(path)(payload, timeout=120, metadata=metadata)
    return [GetMessageClass(method.output_type).FromString(reply) for reply in replies]
