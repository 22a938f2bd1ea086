"""What stands between a user and a tracker: proxies, logins and private certificates."""

import ipaddress
import os
import ssl
from base64 import b64encode
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from faultcast.connectors.http.credentials import secrets_from
from faultcast.demo.bugzilla.server import StandInBugzilla
from faultcast.demo.server import Reply
from faultcast.errors import FaultcastError
from tests.support.trackers import bugs, closed_port_url, ids_of, records_of

LOGIN = "ann:pässword of the gate"
GATE = Reply(401, b"<html><title>401</title></html>", headers={"WWW-Authenticate": "Basic realm=x"})


@pytest.fixture(autouse=True)
def _plain_network(monkeypatch):
    for name in list(os.environ):
        if name.lower().endswith(("_proxy", "_ca_bundle")):
            monkeypatch.delenv(name)


@pytest.fixture
def gated():
    """A Bugzilla behind basic authentication."""
    expected = f"Basic {b64encode(LOGIN.encode()).decode()}"
    with StandInBugzilla(bugs(2), api_key="k3y-behind-gate") as server:
        server.intercept = lambda r: None if r.headers.get("authorization") == expected else GATE
        yield server


def test_basic_authentication_is_asked_for_by_its_setting_and_goes_with_a_key(gated, monkeypatch):
    with pytest.raises(FaultcastError, match="basic_auth_env"):
        records_of(gated)
    monkeypatch.setenv("GATE", LOGIN)
    monkeypatch.setenv("KEY", "k3y-behind-gate")
    gated.requires_login = True
    assert ids_of(records_of(gated, basic_auth_env="GATE", api_key_env="KEY")) == [1, 2]


def test_a_login_that_the_server_echoes_is_blanked(gated, monkeypatch):
    monkeypatch.setenv("GATE", LOGIN)
    gated.intercept = lambda r: Reply(403, f"No: {LOGIN} {r.headers['authorization']}".encode())
    with pytest.raises(FaultcastError, match=r"\(No: \[redacted\] Basic \[redacted\]\)"):
        records_of(gated, basic_auth_env="GATE")


def test_a_login_and_a_token_cannot_share_one_header(gated, monkeypatch):
    monkeypatch.setenv("GATE", LOGIN)
    monkeypatch.setenv("KEY", "k3y-behind-gate")
    with pytest.raises(FaultcastError, match="Remove one of"):
        records_of(gated, basic_auth_env="GATE", api_key_env="KEY", api_key_style="bearer")


def test_a_secret_that_the_environment_lacks_can_come_from_a_store(gated):
    with secrets_from({"GATE": LOGIN}.get):
        assert ids_of(records_of(gated, basic_auth_env="GATE")) == [1, 2]
    with pytest.raises(FaultcastError, match=r"GATE is not set.*block `gate`"):
        records_of(gated, basic_auth_env="GATE")


def test_a_pull_goes_through_the_proxy_but_not_to_this_machines_own_ports(monkeypatch):
    with StandInBugzilla(bugs(2)) as proxy, StandInBugzilla(bugs(3)) as local:
        monkeypatch.setenv("http_proxy", proxy.url)
        assert ids_of(records_of(proxy, url="http://tracker.invalid")) == [1, 2]
        assert ids_of(records_of(local)) == [1, 2, 3]
    assert all(r.target.startswith("http://tracker.invalid/") for r in proxy.requests)


def test_a_dead_proxy_is_blamed_without_its_password(monkeypatch):
    monkeypatch.setenv("http_proxy", closed_port_url().replace("//", "//ann:proxy-secret@"))
    with StandInBugzilla() as server, pytest.raises(FaultcastError, match="no_proxy") as failure:
        records_of(server, url="http://tracker.invalid")
    assert "proxy-secret" not in str(failure.value)


def test_a_redirect_to_https_says_which_url_to_use():
    with StandInBugzilla() as server:
        secure = server.url.replace("http:", "https:")
        server.intercept = lambda r: Reply(301, headers={"Location": secure + r.target})
        with pytest.raises(FaultcastError, match=f'url = "{secure}/bugzilla"'):
            records_of(server, url=f"{server.url}/bugzilla")


def write_certificate(folder):
    """A certificate for 127.0.0.1 that is its own authority; gives its file and its key's."""
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name.from_rfc4514_string("CN=Private authority")
    now = datetime.now(UTC)
    address = x509.IPAddress(ipaddress.ip_address("127.0.0.1"))
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), serial_number=1)
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + timedelta(days=1))
        .add_extension(x509.SubjectAlternativeName([address]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem, plain = serialization.Encoding.PEM, serialization.NoEncryption()
    (folder / "authority.pem").write_bytes(certificate.public_bytes(pem))
    (folder / "key.pem").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, plain)
    )
    return folder / "authority.pem", folder / "key.pem"


def test_a_private_authority_is_named_by_the_error_and_trusted_on_loopback(tmp_path, monkeypatch):
    authority, key = write_certificate(tmp_path)
    server = StandInBugzilla(bugs(2))
    server.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    server.tls.load_cert_chain(authority, key)
    with server:
        with pytest.raises(FaultcastError, match=r"Cannot trust.*REQUESTS_CA_BUNDLE"):
            records_of(server)
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "mistyped.pem"))
        with pytest.raises(FaultcastError, match=r"mistyped\.pem, which does not exist"):
            records_of(server)
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(key))  # a PEM file, but no certificate
        with pytest.raises(FaultcastError, match="REQUESTS_CA_BUNDLE"):
            records_of(server)
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(authority))
        assert ids_of(records_of(server)) == [1, 2]
