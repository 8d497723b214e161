"""Calls over TLS, as every real platform is called."""

import ssl
from datetime import timedelta
from ipaddress import ip_address

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from grader.web.lti import calls
from grader.web.lti.tables import Platform
from grader.web.tables import now


def write_certificate(path):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=Test LMS")
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1)
        .not_valid_before(now() - timedelta(days=1))
        .not_valid_after(now() + timedelta(days=1))
        .add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]), False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(certificate.public_bytes(pem) + private)


def test_a_platforms_certificate_must_be_trusted(open_lms, tmp_path, monkeypatch):
    write_certificate(tmp_path / "lms.pem")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "lms.pem")
    lms = open_lms("http://127.0.0.1", tls=context)
    platform = Platform(issuer=lms.url, auth_url="", token_url="", keys_url="", addresses=[])
    monkeypatch.setattr(calls, "_certificates", calls._certificates.__wrapped__)
    with pytest.raises(calls.NoAnswer, match="certificate verify failed"):
        calls.call(platform, "GET", f"{lms.url}/keys")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "lms.pem"))
    assert calls.call(platform, "GET", f"{lms.url}/keys").json["keys"][0]["kid"] == "first"
