"""What a process refuses to start with. Serving is replaced here, so nothing is ever bound."""

import importlib
import os
import sys

import pytest

from sisopt.runtime import serving
from sisopt.runtime.credentials import Credentials, uses_tls
from sisopt.runtime.settings import Settings
from sisopt_scheduling import worker
from tests.support.processes import MODULES


@pytest.fixture
def start(monkeypatch, capsys):
    """Runs a process's `main`. Gives the address that it would serve, or else its complaint."""
    served = []

    async def note(runtime, _build, listen):
        serving._server_credentials(runtime.settings)
        served.append(listen)

    monkeypatch.setattr(serving.Runtime, "_run", note)
    monkeypatch.setattr(serving, "configure_logging", lambda *_: None)
    # A worker would otherwise silence this process's standard output.
    monkeypatch.setattr(worker, "_silence_standard_output", lambda: None)

    def run(kind, *arguments, **settings):
        monkeypatch.setattr(os, "environ", {name: str(value) for name, value in settings.items()})
        monkeypatch.setattr(sys, "argv", [kind, *arguments])
        module = MODULES[kind] + ("" if kind == "worker" else ".__main__")
        try:
            importlib.import_module(module).main()
        except SystemExit as ended:
            assert ended.code == 2 and not served
            return capsys.readouterr().err
        return served.pop()

    return run


@pytest.mark.parametrize("kind", MODULES)
def test_only_loopback_is_served_without_authentication(start, keys, kind):
    assert start(kind).startswith("127.0.0.1:")
    for address in ("localhost:1", "[::1]:1", "127.0.0.9:1"):
        assert start(kind, "--listen", address) == address
    encrypted = keys.server_settings() | {"SISOPT_TOKEN_FILE": ""}
    for address in ("0.0.0.0:1", "[::]:1", "192.0.2.1:1", "localhost.example:1"):
        for complaint in (
            start(kind, "--listen", address),
            start(kind, SISOPT_LISTEN=address),
            start(kind, SISOPT_LISTEN=address, SISOPT_ALLOW_UNAUTHENTICATED="false"),
            start(kind, SISOPT_LISTEN=address, **encrypted),
        ):
            assert "is not a loopback address" in complaint
            assert "--allow-unauthenticated" in complaint


@pytest.mark.parametrize("kind", MODULES)
def test_a_token_mutual_tls_or_the_flag_opens_other_addresses(start, keys, kind):
    mutual = keys.server_settings() | {
        "SISOPT_TOKEN_FILE": "",
        "SISOPT_TLS_CLIENT_CA_FILE": keys["ca.crt"],
    }
    anywhere = "0.0.0.0:1"
    assert start(kind, "--listen", anywhere, "--allow-unauthenticated") == anywhere
    assert start(kind, SISOPT_LISTEN=anywhere, SISOPT_ALLOW_UNAUTHENTICATED="true") == anywhere
    assert start(kind, SISOPT_LISTEN=anywhere, SISOPT_TOKEN_FILE=keys["token"]) == anywhere
    assert start(kind, SISOPT_LISTEN=anywhere, **mutual) == anywhere


def test_a_faulty_setting_stops_the_process_and_is_not_quoted(start, keys, tmp_path):
    blank = tmp_path / "blank"
    blank.write_text(" \n")
    garbled = tmp_path / "garbled"
    garbled.write_text("-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n")
    tls = keys.server_settings()
    for settings, expected in [
        ({"SISOPT_TOKEN_FILE": blank}, "SISOPT_TOKEN_FILE: the file must hold a secret"),
        ({"SISOPT_TOKEN_FILE": keys.token}, "SISOPT_TOKEN_FILE: cannot read"),
        ({"SISOPT_TOKEN": keys.token}, "use SISOPT_TOKEN_FILE"),
        ({"SISOPT_TLS_CLIENT_CA": keys["ca.crt"]}, "use SISOPT_TLS_CLIENT_CA_FILE"),
        ({"SISOPT_TLS": "true"}, "TLS needs SISOPT_TLS_CERT_FILE"),
        ({"SISOPT_TLS_CLIENT_CA_FILE": keys["ca.crt"]}, "TLS needs SISOPT_TLS_CERT_FILE"),
        ({"SISOPT_TLS_CERT_FILE": keys["server.crt"]}, "set both"),
        (tls | {"SISOPT_TLS_KEY_FILE": keys["caller.key"]}, "SISOPT_TLS_KEY_FILE: not the"),
        (tls | {"SISOPT_TLS_KEY_FILE": keys["token"]}, "not in PEM format"),
        (tls | {"SISOPT_TLS_CLIENT_CA_FILE": garbled}, "SISOPT_TLS_CLIENT_CA_FILE: holds no"),
        (tls | {"SISOPT_TLS_CA_FILE": keys["server.key"]}, "SISOPT_TLS_CA_FILE: holds no"),
        ({"SISOPT_NATS_URL": f"nats://sisopt:{keys.password}@127.0.0.1:1"}, "keep secrets out"),
        ({"SISOPT_NATS_USER": "sisopt"}, "set both"),
        ({"SISOPT_ALLOW_UNAUTHENTICATED": "perhaps"}, "must be true or false"),
    ]:
        complaint = start("costing", **settings)
        assert expected in complaint
        assert not keys.found_in(complaint)


def test_printing_the_settings_shows_no_secret(keys, monkeypatch):
    nats = {
        "SISOPT_NATS_USER": "sisopt",
        "SISOPT_NATS_PASSWORD_FILE": keys["password"],
        "SISOPT_NATS_TOKEN_FILE": keys["token"],
    }
    settings = keys.server_settings() | nats
    monkeypatch.setattr(os, "environ", {name: str(value) for name, value in settings.items()})
    assert not keys.found_in(repr(Settings.from_environment()))


def test_a_token_leaves_the_machine_unencrypted_only_on_request():
    assert uses_tls(Credentials(token="t"), "plant.example:1")
    assert not uses_tls(Credentials(token="t"), "127.0.0.1:1")
    assert not uses_tls(Credentials(token="t", tls=False), "plant.example:1")
