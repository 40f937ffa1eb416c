"""Credentials and TLS towards NATS."""

import asyncio
import os

import pytest

from sisopt.runtime import bus, connection
from sisopt.runtime.settings import Settings
from tests.support.processes import free_address, nats_server, service, wait_until

pytestmark = pytest.mark.slow


@pytest.fixture
def attempt(monkeypatch):
    """Connects as a service does. Gives "connected", or else the first reason that is logged."""

    async def connect(url, **settings):
        named = {f"SISOPT_NATS_{key.upper()}": str(value) for key, value in settings.items()}
        monkeypatch.setattr(os, "environ", {"SISOPT_NATS_URL": url, **named})
        refusal = asyncio.get_running_loop().create_future()

        class Log:
            def warning(self, _event, error):
                # A handshake that is merely slow is tried again.
                if error != "TimeoutError" and not refusal.done():
                    refusal.set_result(error)

        monkeypatch.setattr(connection, "log", Log())
        connecting = asyncio.create_task(bus.connect(Settings.from_environment(), "test"))
        await asyncio.wait([connecting, refusal], return_when=asyncio.FIRST_COMPLETED)
        # More than once, since nats-py can swallow a cancellation.
        while connecting.cancel():
            await asyncio.wait([connecting], timeout=0.1)
        if connecting.cancelled():
            return refusal.result()
        await connecting.result().close()
        return "connected"

    return connect


def test_user_and_password(attempt, keys, tmp_path):
    login = {"user": "sisopt", "password": keys.password, "timeout": 60}
    with nats_server(tmp_path, authorization=login) as server:
        right = attempt(server.url, user="sisopt", password_file=keys["password"])
        assert asyncio.run(right) == "connected"
        for wrong in (
            {},
            {"user": "sisopt", "password_file": keys["token"]},
            {"user": "other", "password_file": keys["password"]},
        ):
            assert "Authorization Violation" in asyncio.run(attempt(server.url, **wrong))


def test_token(attempt, keys, tmp_path):
    with nats_server(tmp_path, authorization={"token": keys.token, "timeout": 60}) as server:
        assert asyncio.run(attempt(server.url, token_file=keys["token"])) == "connected"
        for wrong in ({}, {"token_file": keys["password"]}):
            assert "Authorization Violation" in asyncio.run(attempt(server.url, **wrong))


@pytest.mark.parametrize(
    ("holder", "authority", "outcome"),
    [
        ("server", "ca.crt", "connected"),
        ("stranger", "ca.crt", "CERTIFICATE_VERIFY_FAILED"),
        ("server", None, "CERTIFICATE_VERIFY_FAILED"),
        ("caller", "ca.crt", "IP address mismatch"),
    ],
)
def test_the_servers_certificate_is_checked(attempt, keys, tmp_path, holder, authority, outcome):
    settings = {"tls_ca_file": keys[authority]} if authority else {}
    with nats_server(tmp_path, tls=keys.nats_tls(holder, timeout=60)) as server:
        assert outcome in asyncio.run(attempt(f"tls://{server.address}", **settings))


def test_mutual_tls(attempt, keys, tmp_path):
    def is_admitted(holder):
        files = {"tls_ca_file": keys["ca.crt"]}
        if holder:
            files |= {"tls_cert_file": keys[f"{holder}.crt"], "tls_key_file": keys[f"{holder}.key"]}
        return asyncio.run(attempt(server.url, **files)) == "connected"

    with nats_server(tmp_path, tls=keys.nats_tls(verify=True, timeout=60)) as server:
        assert [is_admitted(each) for each in ("caller", "stranger", None)] == [True, False, False]


@pytest.mark.parametrize(("scheme", "authority"), [("tls", None), ("nats", "ca.crt")])
def test_no_secret_goes_to_a_server_that_offers_no_tls(attempt, keys, scheme, authority):
    settings = {"user": "sisopt", "password_file": keys["password"]}
    if authority:
        settings["tls_ca_file"] = keys[authority]

    async def overhear():
        heard = asyncio.Queue()

        async def greet(reader, writer):
            writer.write(b'INFO {"auth_required": true, "max_payload": 1024}\r\n')
            heard.put_nowait(await reader.read(4096))
            writer.close()

        async with await asyncio.start_server(greet, "127.0.0.1", 0) as server:
            port = server.sockets[0].getsockname()[1]
            return await attempt(f"{scheme}://127.0.0.1:{port}", **settings), await heard.get()

    reason, heard = asyncio.run(overhear())
    assert "secure connection not available" in reason
    assert heard == b""


def test_a_refused_process_says_why_and_is_not_ready(keys, tmp_path):
    with nats_server(tmp_path, authorization={"token": keys.token}) as server:
        scheduling = service(
            "scheduling",
            tmp_path,
            SISOPT_NATS_URL=server.url,
            SISOPT_NATS_TOKEN_FILE=keys["password"],
            SISOPT_HEALTH_LISTEN=free_address(),
        ).start()
        try:
            wait_until(lambda: "Authorization Violation" in scheduling.log.read_text(), "refused")
            assert not scheduling.is_ready()
            assert scheduling.terminate() == 0
        finally:
            scheduling.kill()
    assert not keys.found_in(scheduling.log.read_text() + server.log.read_text())
