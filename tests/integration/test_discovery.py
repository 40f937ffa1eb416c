"""Health and reflection, as a tool that has no .proto files uses them."""

import grpc
import pytest
from google.protobuf.descriptor_pool import DescriptorPool
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

from sisopt.runtime.rpc import obstacle
from tests.support.api import SERVICES
from tests.support.processes import nats_server, wait_until
from tests.support.processes import service as service_process

STANDARD = {"grpc.health.v1.Health", "grpc.reflection.v1alpha.ServerReflection"}
OFFERED = {name: {service.full_name} for name, service in SERVICES.items()} | {"worker-1": set()}
OFFERED["scheduling"].add("sisopt.stored.v1.ProgrammeService")  # internal, for the optimiser


def signatures(service):
    return {
        method.name: ([field.name for field in method.input_type.fields], method.server_streaming)
        for method in service.methods
    }


@pytest.mark.parametrize("name", OFFERED)
def test_health(stack, name):
    with stack[name].channel() as channel:
        health = health_pb2_grpc.HealthStub(channel)
        for service in ("", "liveness", *OFFERED[name]):
            updates = health.Watch(health_pb2.HealthCheckRequest(service=service), timeout=120)
            assert any(update.status == update.SERVING for update in updates)
            updates.cancel()
        with pytest.raises(grpc.RpcError) as unknown:
            health.Check(health_pb2.HealthCheckRequest(service="sisopt.v1.Other"), timeout=60)
    assert unknown.value.code() == grpc.StatusCode.NOT_FOUND


def test_an_optimiser_whose_address_leads_to_the_wrong_service_is_not_ready(stack, tmp_path):
    cause = (
        "the scheduling service is not ready: "
        "the server at its address does not offer sisopt.v1.SchedulingService"
    )
    with nats_server(tmp_path) as nats:
        crossed = {"SISOPT_SCHEDULING_ADDRESS": stack["costing"].address}
        settings = stack.settings | crossed | {"SISOPT_NATS_URL": nats.url}
        optimiser = service_process("optimiser", tmp_path, **settings).start()
        try:
            with optimiser.channel() as channel:
                wait_until(lambda: obstacle(channel) in (None, cause), "it has asked all three")
                assert obstacle(channel) == cause
        finally:
            optimiser.kill()


@pytest.mark.parametrize("name", OFFERED)
def test_reflection_describes_everything_that_is_served(stack, name):
    with stack[name].channel() as channel:
        database = ProtoReflectionDescriptorDatabase(channel)
        assert set(database.get_services()) == STANDARD | OFFERED[name]
        pool = DescriptorPool(database)
        described = {each: pool.FindServiceByName(each) for each in database.get_services()}
    if service := SERVICES.get(name):
        assert signatures(described[service.full_name]) == signatures(service)
