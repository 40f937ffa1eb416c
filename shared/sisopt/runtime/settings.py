"""A service's settings, all from the environment. docs/operations.md lists them."""

import os
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from sisopt.runtime.credentials import (
    Credentials,
    SettingError,
    credentials_from_environment,
    read_authorities,
    read_key_pair,
    read_switch,
    read_tokens,
    split_address,
)

_LOG_LEVELS = ("debug", "info", "warning", "error")


@dataclass(frozen=True)
class NatsSettings:
    urls: tuple[str, ...]
    replicas: int
    """Copies that JetStream keeps of every stream."""
    cache_bytes: int
    """The most that the events and the roster cache each keep."""
    user: str | None
    password: str | None = field(repr=False)
    token: str | None = field(repr=False)
    ca_file: str | None
    certificate_file: str | None
    key_file: str | None


@dataclass(frozen=True)
class Settings:
    listen: str | None
    health_listen: str | None
    metrics_listen: str | None
    allow_unauthenticated: bool
    accepted_tokens: tuple[str, ...] = field(repr=False)
    client_ca: bytes | None = field(repr=False)
    """If set, callers need a certificate that it has signed."""
    credentials: Credentials
    """The service's own, both as a server and as a caller."""
    nats: NatsSettings
    reliability_address: str
    scheduling_address: str
    costing_address: str
    max_running_jobs: int
    max_open_jobs: int
    log_level: str
    stops_with_stdin: bool

    @classmethod
    def from_environment(cls) -> "Settings":
        log_level = (os.environ.get("SISOPT_LOG_LEVEL") or "info").lower()
        if log_level not in _LOG_LEVELS:
            raise SettingError(f"SISOPT_LOG_LEVEL: must be one of {', '.join(_LOG_LEVELS)}")
        return cls(
            listen=_address("SISOPT_LISTEN"),
            health_listen=_address("SISOPT_HEALTH_LISTEN"),
            metrics_listen=_address("SISOPT_METRICS_LISTEN"),
            allow_unauthenticated=bool(read_switch("SISOPT_ALLOW_UNAUTHENTICATED")),
            accepted_tokens=read_tokens("SISOPT_TOKEN_FILE"),
            client_ca=read_authorities("SISOPT_TLS_CLIENT_CA_FILE"),
            credentials=credentials_from_environment("SISOPT"),
            nats=_nats_settings(),
            reliability_address=_address("SISOPT_RELIABILITY_ADDRESS") or "127.0.0.1:50052",
            scheduling_address=_address("SISOPT_SCHEDULING_ADDRESS") or "127.0.0.1:50053",
            costing_address=_address("SISOPT_COSTING_ADDRESS") or "127.0.0.1:50054",
            max_running_jobs=_count("SISOPT_MAX_RUNNING_JOBS", default=2, most=64),
            max_open_jobs=_count("SISOPT_MAX_OPEN_JOBS", default=100, most=10_000),
            log_level=log_level,
            stops_with_stdin=bool(read_switch("SISOPT_STOP_WITH_STDIN")),
        )


def _nats_settings() -> NatsSettings:
    text = os.environ.get("SISOPT_NATS_URL") or "nats://127.0.0.1:4222"
    urls = tuple(url.strip() for url in text.split(","))
    if "@" in text:
        raise SettingError(
            "SISOPT_NATS_URL: keep secrets out of it; use SISOPT_NATS_USER and "
            "SISOPT_NATS_PASSWORD_FILE, or SISOPT_NATS_TOKEN_FILE"
        )
    for url in urls:
        if not url.startswith(("nats://", "tls://")):
            raise SettingError(f"SISOPT_NATS_URL: must be nats://HOST:PORT or tls://…, not {url!r}")
        split_address(urlsplit(url).netloc, "SISOPT_NATS_URL")
    authorities = read_authorities("SISOPT_NATS_TLS_CA_FILE")
    certificate, key = read_key_pair("SISOPT_NATS")
    settings = NatsSettings(
        urls=urls,
        replicas=_count("SISOPT_NATS_REPLICAS", default=1, most=5),
        cache_bytes=_count("SISOPT_NATS_CACHE_MIB", default=256, most=2**20) * 2**20,
        user=os.environ.get("SISOPT_NATS_USER") or None,
        password=next(iter(read_tokens("SISOPT_NATS_PASSWORD_FILE")), None),
        token=next(iter(read_tokens("SISOPT_NATS_TOKEN_FILE")), None),
        ca_file=os.environ["SISOPT_NATS_TLS_CA_FILE"] if authorities else None,
        certificate_file=os.environ["SISOPT_NATS_TLS_CERT_FILE"] if certificate else None,
        key_file=os.environ["SISOPT_NATS_TLS_KEY_FILE"] if key else None,
    )
    if (settings.user is None) != (settings.password is None):
        raise SettingError("set both SISOPT_NATS_USER and SISOPT_NATS_PASSWORD_FILE, or neither")
    return settings


def _address(variable: str) -> str | None:
    address = os.environ.get(variable) or None
    if address is not None:
        split_address(address, variable)
    return address


def _count(variable: str, default: int, most: int) -> int:
    text = os.environ.get(variable) or str(default)
    if not (text.isascii() and text.isdigit() and 1 <= int(text) <= most):
        raise SettingError(f"{variable}: must be a whole number from 1 to {most}, not {text!r}")
    return int(text)
