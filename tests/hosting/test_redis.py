"""What the start says about a Redis that cannot be used, or that could lose uploads."""

import subprocess
from contextlib import contextmanager

import pytest

from components.server import services
from components.server.settings import SettingsError
from tests.hosting.sites import running_redis
from tests.servers import free_port, program


@pytest.fixture
def start(monkeypatch):
    monkeypatch.setattr(services, "REDIS_WAIT_SECONDS", 1)
    return lambda url: services._in_redis(url, room=1000)


@pytest.fixture
def redis(tmp_path):
    @contextmanager
    def with_options(*options):
        port = free_port()
        with running_redis(tmp_path, port, *options):
            yield f"127.0.0.1:{port}/0"

    return with_options


def test_an_untrusted_certificate_is_named_and_the_remedy_works(
    start, redis, tmp_path, monkeypatch
):
    key, certificate, port = tmp_path / "key.pem", tmp_path / "certificate.pem", free_port()
    make = "req -x509 -newkey rsa:2048 -nodes -subj /CN=redis -addext subjectAltName=IP:127.0.0.1"
    command = [program("openssl"), *make.split(), "-keyout", key, "-out", certificate]
    subprocess.run(command, check=True, capture_output=True)
    files = ("--tls-key-file", key, "--tls-cert-file", certificate)
    with redis("--tls-port", str(port), "--tls-auth-clients", "no", *files):
        with pytest.raises(SettingsError, match=r"certificate is not trusted.*SSL_CERT_FILE"):
            start(f"rediss://127.0.0.1:{port}/0")
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        *_, leases = start(f"rediss://127.0.0.1:{port}/0")
        assert leases.add("key", b"", 1)


def test_a_wrong_password_and_a_wrong_address_are_told_apart(start, redis):
    with redis("--requirepass", "right") as address:
        for user in ("", ":secret@"):
            with pytest.raises(SettingsError, match="refuses the user or password") as refusal:
                start(f"redis://{user}{address}")
            assert "secret" not in str(refusal.value)
    with pytest.raises(SettingsError, match="does not answer"):
        start(f"redis://:right@{address}")


@pytest.mark.parametrize(
    ("options", "remedies"),
    [
        ((), []),
        (("--maxmemory-policy", "allkeys-lru"), ["Set maxmemory-policy noeviction."]),
        (("--appendonly", "no"), ["Set appendonly yes."]),
    ],
)
def test_a_redis_that_could_lose_uploads_starts_with_a_warning(
    start, redis, caplog, options, remedies
):
    with redis(*options) as address:
        start(f"redis://{address}")
    assert [warning.rpartition(". ")[2] for warning in caplog.messages] == remedies
