"""The deployments' own commands, settings, secrets and probes, as real processes."""

import asyncio
import contextlib
import json
import signal
import socket
import ssl

import grpc
import nats
import nats.errors
import pytest

from sisctl import load_case
from sisopt.client import Client, Credentials, ServiceError
from sisopt.runtime.credentials import split_address
from sisopt.v1 import optimiser_pb2
from tests.deploy.loopback import Loopback
from tests.deploy.pods import compose_pods, kubernetes_pods, of_kind
from tests.support.examples import PAPER_STARTER, output_of, started
from tests.support.processes import wait_until

pytestmark = pytest.mark.slow

NODES = [f"sisopt-nats-{number}" for number in range(3)]
TASKS = "SISOPT_ROSTER_TASKS"


@pytest.fixture(scope="module")
def case():
    return load_case(PAPER_STARTER)


@pytest.fixture(scope="module")
def undisturbed(client, case):
    designs = client.designs(client.wait(client.submit(case).id).id, include_rosters=True)
    assert designs
    return designs


def optimiser(deployment, secrets, *, with_token=True):
    token = (secrets / "caller/token").read_text().strip() if with_token else None
    credentials = Credentials(token=token, ca=(secrets / "caller/ca.crt").read_bytes())
    return Client(deployment.address("sisopt-optimiser", 50051), credentials)


@contextlib.asynccontextmanager
async def bus(cluster, secrets, user, password_file, errors=None):
    async def note(error):
        if errors is not None:
            errors.put_nowait(str(error))

    connection = await nats.connect(
        f"tls://{cluster.address(NODES[0], 4222)}",
        user=user,
        password=(secrets / password_file).read_text().strip(),
        tls=ssl.create_default_context(cafile=secrets / "caller/nats-ca.crt"),
        error_cb=note,
        connect_timeout=60,
    )
    try:
        yield connection
    finally:
        await connection.close()


def streams(cluster, node):
    """As KEDA reads them."""
    (account,) = cluster.monitor(node, "/jsz?acc=$G&consumers=true&config=true")["account_details"]
    return {stream["name"]: stream for stream in account["stream_detail"]}


def consumers(cluster, node):
    return {each["name"]: each for each in streams(cluster, node)[TASKS]["consumer_detail"]}


def make_leader_of_everything(cluster, secrets, node):
    def led_by_others():
        found = {}
        for name, stream in streams(cluster, node).items():
            found[f"STREAM.LEADER.STEPDOWN.{name}"] = stream
        for name, consumer in consumers(cluster, node).items():
            found[f"CONSUMER.LEADER.STEPDOWN.{TASKS}.{name}"] = consumer
        return [call for call, each in found.items() if each["cluster"].get("leader") != node]

    async def hand_over():
        request = json.dumps({"placement": {"preferred": node}}).encode()
        async with bus(cluster, secrets, "sisopt", "nats-client/password") as connection:
            while calls := led_by_others():
                for call in calls:
                    with contextlib.suppress(nats.errors.Error, TimeoutError):
                        await connection.request(f"$JS.API.{call}", request, timeout=5)
                await asyncio.sleep(0.5)

    asyncio.run(hand_over())


@pytest.fixture(scope="module")
def cluster(base, secrets, tmp_path_factory):
    pods = kubernetes_pods(base, secrets)
    with Loopback(pods, tmp_path_factory.mktemp("cluster")) as running:
        yield running


def test_pods_listen_on_the_ports_that_they_declare(cluster):
    for name, pod in cluster.pods.items():
        ports = pod.ports | ({50055} if name == "sisopt-worker" else set())
        assert cluster.listening_addresses(name) == {cluster.address(name, n) for n in ports}
    assert "sisopt_roster_queue_depth" in cluster.get("sisopt-scheduling", 9090, "/metrics")


def test_callers_need_the_token(cluster, secrets):
    with (
        optimiser(cluster, secrets, with_token=False) as client,
        pytest.raises(ServiceError) as refusal,
    ):
        list(client.jobs())
    assert refusal.value.code == grpc.StatusCode.UNAUTHENTICATED


def test_the_events_user_hears_events_and_can_do_nothing_else(cluster, secrets):
    async def try_it():
        errors = asyncio.Queue()
        async with (
            bus(cluster, secrets, "events", "caller/nats-password", errors) as listener,
            bus(cluster, secrets, "sisopt", "nats-client/password") as owner,
        ):
            events = await listener.subscribe("sisopt.v1.jobs.*.progress")
            await listener.subscribe("$KV.>")
            await listener.publish("sisopt.v1.jobs.0.progress", b"from the listener")
            for _ in range(2):
                assert "permissions violation" in await errors.get()
            await owner.publish("sisopt.v1.jobs.0.progress", b"from sisopt")
            return (await events.next_msg(60)).data

    assert asyncio.run(try_it()) == b"from sisopt"


@pytest.mark.parametrize(
    ("holder", "admitted"), [(None, False), ("grpc", False), ("nats-server", True)]
)
def test_a_route_needs_the_servers_certificate(cluster, secrets, holder, admitted):
    context = ssl.create_default_context(cafile=secrets / "caller/nats-ca.crt")
    if holder:
        context.load_cert_chain(secrets / holder / "tls.crt", secrets / holder / "tls.key")
    address = split_address(cluster.address(NODES[0], 6222))
    greeting = b""
    with (
        socket.create_connection(address, 60) as plain,
        contextlib.suppress(ssl.SSLError, ConnectionError),
        context.wrap_socket(plain, server_hostname="localhost") as route,
    ):
        greeting = route.recv(4)
    assert greeting == (b"INFO" if admitted else b"")


def test_keda_would_find_its_consumers(cluster, with_keda):
    """KEDA asks <first label of each route>.<endpoint> until that server is the leader."""
    for trigger in of_kind(with_keda, "ScaledObject")["sisopt-worker"]["spec"]["triggers"]:
        settings = dict(trigger["metadata"])
        service = settings.pop("natsServerMonitoringEndpoint").removesuffix(".sisopt.svc:8222")
        assert set(settings) == {"account", "stream", "consumer", "lagThreshold"}
        assert (settings["account"], settings["stream"]) == ("$G", TASKS)
        for node in NODES:
            server = cluster.monitor(node, "/varz")
            assert server["server_name"] == node and "connect_urls" not in server
            assert len(server["cluster"]["urls"]) == 3
            assert f"{node}.{service}" in cluster.pods[node].hosts
            assert "num_pending" in consumers(cluster, node)[settings["consumer"]]


def test_the_node_examples_work_with_the_callers_secrets(cluster, secrets):
    caller = secrets / "caller"
    settings = {
        "SISCTL_TOKEN_FILE": caller / "token",
        "SISCTL_TLS_CA_FILE": caller / "ca.crt",
        "NATS_USER": "events",
        "NATS_PASSWORD_FILE": caller / "nats-password",
        "NATS_CA_FILE": caller / "nats-ca.crt",
    }
    addresses = cluster.address(NODES[0], 4222), cluster.address("sisopt-optimiser", 50051)
    with started("node/candidates.js", addresses[0], **settings) as listener:
        assert listener.stdout.readline() == "listening\n"
        job_id = output_of("node/optimise.js", addresses[1], **settings)[0].split()[1]
        assert listener.stdout.readline().startswith(f"job {job_id}: PFDavg")


def test_a_job_survives_the_loss_of_the_leader(cluster, secrets, case, undisturbed):
    leader, survivor = NODES[:2]
    held = streams(cluster, survivor)
    assert [each["config"]["num_replicas"] for each in held.values()] == [3] * 6
    make_leader_of_everything(cluster, secrets, leader)
    worker = cluster.processes["sisopt-worker"].popen
    with optimiser(cluster, secrets) as client:
        # With the worker paused the job cannot end before the fault.
        worker.send_signal(signal.SIGSTOP)
        job = client.submit(case)
        wait_until(
            lambda: streams(cluster, survivor)[TASKS]["state"]["messages"], "tasks are queued"
        )
        assert client.job(job.id).state == optimiser_pb2.JOB_STATE_RUNNING
        cluster.processes[leader].kill()
        worker.send_signal(signal.SIGCONT)

        assert client.wait(job.id).state == optimiser_pb2.JOB_STATE_SUCCEEDED
        assert client.designs(job.id, include_rosters=True) == undisturbed

    cluster.processes[leader].start()
    cluster.wait_until_ready(leader)


def test_sigterm_ends_every_pod_cleanly(cluster):
    assert {name: process.terminate() for name, process in cluster.processes.items()} == (
        dict.fromkeys(cluster.pods, 0)
    )


def test_compose_runs_a_job(secrets, tmp_path, case, undisturbed):
    with Loopback(compose_pods(secrets), tmp_path) as host, optimiser(host, secrets) as client:
        job = client.wait(client.submit(case).id)
        assert client.designs(job.id, include_rosters=True) == undisturbed
        for name, pod in host.pods.items():
            for published in pod.source.get("ports", ()):
                interface, _, port = published.split(":")
                assert interface == "127.0.0.1"
                assert host.address(name, int(port)) in host.listening_addresses(name)
