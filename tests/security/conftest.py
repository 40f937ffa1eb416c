import secrets

import pytest
import trustme

from sisopt.runtime.credentials import Credentials


class Keys:
    """Files as an operator would make them. `stranger` has an authority that nobody trusts."""

    def __init__(self, folder):
        self.folder = folder
        self.token, self.old_token, self.password = (f"s{secrets.token_hex(16)}" for _ in range(3))
        self["token"].write_text(f"{self.token}\n")
        self["tokens"].write_text(f"{self.token}\n{self.old_token}\n")
        self["password"].write_text(f"{self.password}\n")
        ours, theirs = trustme.CA(), trustme.CA()
        ours.cert_pem.write_to_path(self["ca.crt"])
        theirs.cert_pem.write_to_path(self["stranger-ca.crt"])
        for name, issued in {
            "server": ours.issue_cert("127.0.0.1"),
            "caller": ours.issue_cert("caller.example"),
            "stranger": theirs.issue_cert("127.0.0.1"),
        }.items():
            issued.cert_chain_pems[0].write_to_path(self[f"{name}.crt"])
            issued.private_key_pem.write_to_path(self[f"{name}.key"])

    def __getitem__(self, name):
        return self.folder / name

    def credentials(self, *, token=None, ca="ca", holder="caller"):
        return Credentials(
            token=token,
            ca=self[f"{ca}.crt"].read_bytes(),
            certificate=holder and self[f"{holder}.crt"].read_bytes(),
            key=holder and self[f"{holder}.key"].read_bytes(),
        )

    def server_settings(self):
        return {
            "SISOPT_TOKEN_FILE": self["tokens"],
            "SISOPT_TLS_CERT_FILE": self["server.crt"],
            "SISOPT_TLS_KEY_FILE": self["server.key"],
            "SISOPT_TLS_CA_FILE": self["ca.crt"],
        }

    def nats_tls(self, holder="server", **more):
        files = {"cert_file": f"{holder}.crt", "key_file": f"{holder}.key", "ca_file": "ca.crt"}
        return {key: str(self[name]) for key, name in files.items()} | more

    def found_in(self, text):
        """The secrets that `text` gives away."""
        key_lines = [
            self[f"{name}.key"].read_text().split("\n")[1] for name in ("server", "caller")
        ]
        known = (self.token, self.old_token, self.password, *key_lines)
        return [secret for secret in known if secret in text]


@pytest.fixture(scope="session")
def keys(tmp_path_factory):
    return Keys(tmp_path_factory.mktemp("keys"))
