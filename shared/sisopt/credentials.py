"""What proves a caller's identity to a gRPC service, and the service's to the caller."""

import ipaddress
import os
from dataclasses import dataclass, field
from pathlib import Path


class SettingError(Exception):
    """A setting that cannot be used. The message names it and never quotes a secret."""


@dataclass(frozen=True, kw_only=True)
class Credentials:
    """A bearer token, and TLS material as PEM bytes."""

    token: str | None = field(default=None, repr=False)
    tls: bool | None = None
    """None: use TLS if any PEM is given, or if the token would leave this machine."""
    ca: bytes | None = field(default=None, repr=False)
    """Signs the server's certificate. Default: the public authorities."""
    certificate: bytes | None = field(default=None, repr=False)
    key: bytes | None = field(default=None, repr=False)


def uses_tls(credentials: Credentials, address: str) -> bool:
    if credentials.tls is not None:
        return credentials.tls
    exposes_token = credentials.token is not None and not is_loopback(address)
    return bool(credentials.ca or credentials.certificate or exposes_token)


def credentials_from_environment(prefix: str) -> Credentials:
    tokens = read_tokens(f"{prefix}_TOKEN_FILE")
    certificate = read_pem(f"{prefix}_TLS_CERT_FILE")
    key = read_pem(f"{prefix}_TLS_KEY_FILE")
    if (certificate is None) != (key is None):
        raise SettingError(f"set both {prefix}_TLS_CERT_FILE and {prefix}_TLS_KEY_FILE, or neither")
    return Credentials(
        token=tokens[0] if tokens else None,
        tls=read_switch(f"{prefix}_TLS"),
        ca=read_pem(f"{prefix}_TLS_CA_FILE"),
        certificate=certificate,
        key=key,
    )


def read_tokens(variable: str) -> tuple[str, ...]:
    """The lines of the file that `variable` names. An empty file must not switch off a guard."""
    content = _read_file(variable)
    if content is None:
        return ()
    tokens = tuple(filter(None, map(str.strip, content.decode("utf-8-sig", "replace").split("\n"))))
    if not tokens or not all(token.isascii() and token.isprintable() for token in tokens):
        raise SettingError(f"{variable}: the file must hold a secret in printable ASCII")
    return tokens


def read_pem(variable: str) -> bytes | None:
    content = _read_file(variable)
    if content is not None and b"-----BEGIN " not in content:
        raise SettingError(f"{variable}: the file is not in PEM format")
    return content


def read_switch(variable: str) -> bool | None:
    text = os.environ.get(variable, "").strip().lower()
    if not text:
        return None
    if text not in ("1", "true", "on", "yes", "0", "false", "off", "no"):
        raise SettingError(f"{variable}: must be true or false, not {text!r}")
    return text in ("1", "true", "on", "yes")


def split_address(address: str, name: str = "address") -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    if not host or "/" in host or not port.isascii() or not port.isdigit() or int(port) > 65535:
        raise SettingError(f"{name}: must be HOST:PORT, not {address!r}")
    return host.strip("[]"), int(port)


def is_loopback(address: str) -> bool:
    host, _ = split_address(address)
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _read_file(variable: str) -> bytes | None:
    path = os.environ.get(variable)
    if not path:
        return None
    try:
        return Path(path).read_bytes()
    except OSError as error:
        # The value is left out: it may be the secret itself, given by mistake.
        raise SettingError(f"{variable}: cannot read that file: {error.strerror}") from None
