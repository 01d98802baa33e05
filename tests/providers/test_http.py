import asyncio
import gzip
import ssl
import subprocess
import time
from email.utils import formatdate

import pytest

from lacs.model.errors import LacsError
from lacs.providers.http import MAX_REDIRECTS, MAX_REPLY_BYTES, MAX_RETRY_AFTER_SECONDS, Http
from tests.providers.stand_ins import TOKEN, Reply, Server


def get(url, **settings):
    return asyncio.run(Http(url, **settings).get("/value", lambda body: body, headers={"auth-token": TOKEN}))


def failure(url, **settings):
    with pytest.raises(LacsError) as caught:
        get(url, **settings)
    assert TOKEN not in caught.value.message
    return caught.value


@pytest.fixture
def serve(cleanup):
    return lambda answer, **settings: cleanup.enter_context(Server(answer, **settings))


@pytest.fixture(autouse=True)
def no_proxy_settings(monkeypatch):
    for name in ("http_proxy", "https_proxy", "no_proxy"):
        monkeypatch.delenv(name, raising=False)
        monkeypatch.delenv(name.upper(), raising=False)


def moved(location):
    return Reply(status=307, headers=[("Location", location)])


def test_a_redirect_within_the_host_is_followed_with_the_credential(serve):
    server = serve(
        lambda request: moved("/new") if request.path == "/base/value" else Reply(request.headers["auth-token"])
    )
    assert get(server.url + "/base/") == TOKEN


def test_a_redirect_to_another_host_is_not_followed(serve):
    other = serve(lambda request: Reply(1))
    assert failure(serve(lambda request: moved(other.url)).url).reason == "Redirected"
    assert other.requests == []


def test_redirects_in_a_circle_end(serve):
    server = serve(lambda request: moved("/value"))
    assert (failure(server.url).reason, len(server.requests)) == ("Redirected", MAX_REDIRECTS + 1)


def test_the_size_limit_counts_bytes_after_decompression(serve):
    packed = gzip.compress(b" " * (MAX_REPLY_BYTES + 1) + b"1")
    assert (
        "over 4 MiB" in failure(serve(lambda request: Reply(packed, 200, [("Content-Encoding", "gzip")])).url).message
    )


@pytest.mark.parametrize(
    ("header", "seconds"),
    [("120", 120), ("9" * 400, MAX_RETRY_AFTER_SECONDS), ("-5", 0), ("soon", 0), ("Thu, 01 Jan 1970 00:00:00 GMT", 0)],
    ids=["seconds", "endless", "negative", "words", "a past date"],
)
def test_retry_after_is_read_within_limits(serve, header, seconds):
    assert failure(serve(lambda request: Reply(b"", 429, [("Retry-After", header)])).url).retry_after_seconds == seconds


def test_retry_after_may_be_a_date(serve):
    server = serve(lambda request: Reply(b"", 503, [("Retry-After", formatdate(time.time() + 900, usegmt=True))]))
    assert 800 < failure(server.url).retry_after_seconds <= 900


def test_a_server_that_has_stopped_is_unreachable():
    with Server(Reply) as server:
        pass
    assert "Connection refused" in failure(server.url).message


def test_the_environments_proxy_is_used_except_for_hosts_in_no_proxy(serve, monkeypatch):
    proxy, origin = serve(lambda request: Reply("by proxy")), serve(lambda request: Reply("direct"))
    monkeypatch.setenv("HTTP_PROXY", proxy.url.replace("//", "//user:word@"))
    assert get(origin.url) == "by proxy"
    assert proxy.requests[0].target == f"{origin.url}/value"
    assert proxy.requests[0].headers["proxy-authorization"] == "Basic dXNlcjp3b3Jk"
    monkeypatch.setenv("NO_PROXY", "example.org,127.0.0.1")
    assert get(origin.url) == "direct"


def test_a_proxys_refusal_does_not_show_its_password(serve, monkeypatch):
    proxy, origin = serve(Reply), serve(Reply)
    monkeypatch.setenv("HTTPS_PROXY", proxy.url.replace("//", f"//user:{TOKEN}@"))
    assert "the proxy answered 501" in failure(origin.url.replace("http", "https")).message


def test_a_private_ca_is_trusted_only_when_named(serve, tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "ca.pem"
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=grid -days 2"
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([*command.split(), *names], check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    server = serve(lambda request: Reply(1), tls=tls)
    assert failure(server.url).reason == "UntrustedCertificate"
    assert failure(server.url, authorities=lambda: asyncio.sleep(0, b"not PEM")).reason == "InvalidCa"
    assert server.requests == []
    assert get(server.url, authorities=lambda: asyncio.sleep(0, certificate.read_bytes())) == 1


@pytest.mark.parametrize("url", ["prometheus:9090", "http://", "http://host:port", "http://[::1", "file:///value"])
def test_a_malformed_url_is_named(url):
    with pytest.raises(LacsError, match="malformed"):
        Http(url)
