"""What proves a caller's identity to a gRPC service, and the service's to the caller."""

import ipaddress
import os
import ssl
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
    certificate, key = read_key_pair(prefix)
    return Credentials(
        token=tokens[0] if tokens else None,
        tls=read_switch(f"{prefix}_TLS"),
        ca=read_authorities(f"{prefix}_TLS_CA_FILE"),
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


def read_key_pair(prefix: str) -> tuple[bytes | None, bytes | None]:
    """A certificate and its key. gRPC would report a pair that does not fit as a network fault."""
    certificate_variable, key_variable = f"{prefix}_TLS_CERT_FILE", f"{prefix}_TLS_KEY_FILE"
    certificate, key = _read_pem(certificate_variable), _read_pem(key_variable)
    if (certificate is None) != (key is None):
        raise SettingError(f"set both {certificate_variable} and {key_variable}, or neither")
    if key is not None:
        try:
            ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(
                os.environ[certificate_variable], os.environ[key_variable], password=""
            )
        except ssl.SSLError:
            raise SettingError(
                f"{key_variable}: not the unencrypted key of {certificate_variable}'s certificate"
            ) from None
    return certificate, key


def read_authorities(variable: str) -> bytes | None:
    content = _read_pem(variable)
    if content is not None:
        try:
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(os.environ[variable])
        except ssl.SSLError:
            raise SettingError(f"{variable}: holds no usable certificate") from None
    return content


def _read_pem(variable: str) -> bytes | None:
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
        # Ignoring this slip would leave a guard off that the operator believes to be on.
        if os.environ.get(slip := variable.removesuffix("_FILE")):
            raise SettingError(f"{slip} is not a setting: use {variable}, which names a file")
        return None
    try:
        return Path(path).read_bytes()
    except OSError as error:
        # The value is left out: it may be the secret itself, given by mistake.
        raise SettingError(f"{variable}: cannot read that file: {error.strerror}") from None
