"""Who may call: every service of a stack that has TLS, mutual TLS and tokens."""

import contextlib
import json

import grpc
import psutil
import pytest
from grpc import StatusCode
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc

from sisopt.runtime.credentials import Credentials
from sisopt.runtime.rpc import is_serving, open_channel
from tests.support.api import METHODS, OWNERS, SERVICES, call
from tests.support.examples import PAPER_STARTER
from tests.support.processes import free_address, nats_server, service, wait_until
from tests.support.stack import Stack, run_sisctl

pytestmark = pytest.mark.slow

CASE = PAPER_STARTER
PROCESSES = [*SERVICES, "worker-1"]


@pytest.fixture(scope="module")
def secured(keys, tmp_path_factory):
    folder = tmp_path_factory.mktemp("secured")
    login = {"user": "sisopt", "password": keys.password}
    bus = nats_server(folder, "secured-nats", tls=keys.nats_tls(), authorization=login)
    stack = Stack(
        folder,
        workers=1,
        **keys.server_settings(),
        SISOPT_TLS_CLIENT_CA_FILE=keys["ca.crt"],
        SISOPT_NATS_URL=bus.url,
        SISOPT_NATS_USER="sisopt",
        SISOPT_NATS_PASSWORD_FILE=keys["password"],
        SISOPT_NATS_TLS_CA_FILE=keys["ca.crt"],
        SISOPT_LOG_LEVEL="debug",
    )
    stack.processes["nats"] = bus
    for name in PROCESSES:
        stack[name].environment["SISOPT_HEALTH_LISTEN"] = free_address()
    with stack:
        yield stack


def status(action):
    try:
        action()
    except grpc.RpcError as error:
        return error.code()
    return StatusCode.OK


def reflect(channel, metadata=()):
    ask = reflection_pb2_grpc.ServerReflectionStub(channel).ServerReflectionInfo
    requests = iter([reflection_pb2.ServerReflectionRequest(list_services="")])
    return status(lambda: next(ask(requests, timeout=60, metadata=metadata)))


def bearer(token):
    return [("authorization", f"Bearer {token}")]


@pytest.mark.parametrize("method", METHODS)
def test_every_rpc_needs_a_listed_token(secured, keys, method):
    refused = [
        [],
        bearer(""),
        bearer("wrong"),
        bearer(keys.token[:-1]),
        bearer(keys.token + "0"),
        bearer(keys.token.upper()),
        [("authorization", keys.token)],
        [("authorization", f"Basic {keys.token}")],
    ]
    with secured[OWNERS[method]].channel(keys.credentials()) as channel:
        for metadata in refused:
            with pytest.raises(grpc.RpcError) as refusal:
                call(channel, method, metadata=metadata)
            assert refusal.value.code() == StatusCode.UNAUTHENTICATED
            assert refusal.value.details() == "the bearer token is missing or wrong"
        for token in (keys.token, keys.old_token):
            code = status(lambda token=token: call(channel, method, metadata=bearer(token)))
            assert code in (StatusCode.OK, StatusCode.INVALID_ARGUMENT, StatusCode.NOT_FOUND)


@pytest.mark.parametrize("name", PROCESSES)
def test_reflection_needs_a_token_and_health_does_not(secured, keys, name):
    with secured[name].channel(keys.credentials()) as channel:
        assert reflect(channel) == StatusCode.UNAUTHENTICATED
        assert reflect(channel, bearer("wrong")) == StatusCode.UNAUTHENTICATED
        assert reflect(channel, bearer(keys.token)) == StatusCode.OK
        wait_until(lambda: is_serving(channel), "it reports its health")


@pytest.mark.parametrize("name", PROCESSES)
def test_both_ends_must_prove_themselves_by_tls(secured, keys, name):
    for fault, credentials in {
        "no TLS": Credentials(tls=False),
        "the server's authority is not trusted": keys.credentials(ca="stranger-ca"),
        "no certificate": keys.credentials(holder=None),
        "a stranger's certificate": keys.credentials(holder="stranger"),
    }.items():
        with secured[name].channel(credentials) as channel:
            assert not is_serving(channel), fault
    with secured[name].channel(keys.credentials(holder=None)) as channel:
        assert reflect(channel, bearer(keys.token)) == StatusCode.UNAVAILABLE


@pytest.mark.parametrize("name", PROCESSES)
def test_the_plain_health_port_offers_nothing_else(secured, name):
    address = secured[name].environment["SISOPT_HEALTH_LISTEN"]
    with open_channel(address, Credentials()) as channel:
        wait_until(lambda: is_serving(channel), "it reports its health")
        codes = {status(lambda method=method: call(channel, method)) for method in METHODS}
        assert codes | {reflect(channel)} == {StatusCode.UNIMPLEMENTED}


def test_a_rotated_token_is_refused_and_tls_alone_needs_no_certificate(keys, tmp_path):
    settings = keys.server_settings() | {"SISOPT_TOKEN_FILE": keys["token"]}
    with (
        service("costing", tmp_path, **settings, SISOPT_HEALTH_LISTEN=free_address()) as costing,
        costing.channel(keys.credentials(holder=None)) as channel,
    ):
        assert reflect(channel, bearer(keys.token)) == StatusCode.OK
        assert reflect(channel, bearer(keys.old_token)) == StatusCode.UNAUTHENTICATED


def test_a_certificate_for_another_host_is_refused(keys, tmp_path):
    with (
        service(
            "costing",
            tmp_path,
            SISOPT_TLS_CERT_FILE=keys["caller.crt"],
            SISOPT_TLS_KEY_FILE=keys["caller.key"],
            SISOPT_HEALTH_LISTEN=free_address(),
        ) as costing,
        costing.channel(keys.credentials()) as channel,
        pytest.raises(grpc.RpcError, match=r"(?i)hostname|peer name"),
    ):
        call(channel, "PriceParts")


@pytest.fixture
def remote_sisctl(secured, keys, tmp_path):
    def run(*arguments, **changes):
        settings = {
            "SISCTL_HOME": tmp_path,
            "SISCTL_SERVER": secured["optimiser"].address,
            "SISCTL_TOKEN_FILE": keys["token"],
            "SISCTL_TLS_CA_FILE": keys["ca.crt"],
            "SISCTL_TLS_CERT_FILE": keys["caller.crt"],
            "SISCTL_TLS_KEY_FILE": keys["caller.key"],
        }
        done = run_sisctl(*arguments, **settings | changes)
        assert not keys.found_in(done.stdout + done.stderr)
        assert "Traceback" not in done.stderr
        return done

    return run


def test_sisctl_says_what_to_set_when_it_is_refused(remote_sisctl, keys):
    for changes, exit_status, advice in [
        ({"SISCTL_TOKEN_FILE": ""}, 1, "SISCTL_TOKEN_FILE"),
        ({"SISCTL_TOKEN_FILE": keys["password"]}, 1, "token is missing or wrong"),
        ({"SISCTL_TOKEN_FILE": keys.token}, 2, "SISCTL_TOKEN_FILE: cannot read"),
        ({"SISCTL_TLS_CA_FILE": keys["stranger-ca.crt"]}, 1, "SISCTL_TLS_CA_FILE"),
        ({"SISCTL_TLS_CERT_FILE": "", "SISCTL_TLS_KEY_FILE": ""}, 1, "SISCTL_TLS_CERT_FILE"),
        ({"SISCTL_TLS_KEY_FILE": keys["stranger.key"]}, 2, "SISCTL_TLS_KEY_FILE: not the"),
    ]:
        done = remote_sisctl("jobs", **changes)
        assert (done.returncode, done.stdout) == (exit_status, ""), done.stderr
        assert advice in " ".join(done.stderr.split())


def test_a_job_runs_and_leaves_no_secret_in_logs_or_command_lines(secured, remote_sisctl, keys):
    done = remote_sisctl("submit", CASE, "--json")
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["designs"]
    for process in secured.processes.values():
        parent = psutil.Process(process.popen.pid)
        words = parent.cmdline()
        for child in parent.children():
            with contextlib.suppress(psutil.NoSuchProcess):
                words += child.cmdline()
        log = process.log.read_text()
        assert log and not keys.found_in(" ".join([log, *words, *parent.environ().values()]))
