"""``flexlib fetch`` over TLS, from a server on loopback with a certificate made for the test."""

import shutil
import ssl
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from flexlib.cli import download, main

DAY = b"Time,Solar,Natural gas\n" + b"".join(b"%02d:00,%d,900\n" % (h, h) for h in range(24))


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    """The files of a certificate for 127.0.0.1, which is its own root, and of its key."""
    if not shutil.which("openssl"):
        pytest.skip("there is no openssl to make a certificate with")
    public, key = (tmp_path_factory.mktemp("tls") / name for name in ("root.pem", "key.pem"))
    request = "openssl req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN=loopback"
    address = "-addext", "subjectAltName=IP:127.0.0.1"
    files = "-out", public, "-keyout", key
    subprocess.run([*request.split(), *address, *files], check=True, capture_output=True)
    return public, key


@pytest.fixture
def fetch(certificate, tmp_path, monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Length", len(DAY))
            self.end_headers()
            self.wfile.write(DAY)

    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(*certificate)
    server = HTTPServer(("127.0.0.1", 0), Handler)
    server.socket = context.wrap_socket(server.socket, server_side=True)
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    monkeypatch.setenv("no_proxy", "*")
    download.trusted_roots.cache_clear()
    flags = f"--url=https://127.0.0.1:{server.server_port}", f"--out={tmp_path}"
    yield lambda: main(["fetch", "2020-07-01", "2020-07-03", *flags])
    download.trusted_roots.cache_clear()
    server.shutdown()
    server.server_close()


def test_an_untrusted_certificate_has_its_own_message_and_ends_the_run(fetch, capsys):
    assert fetch() == 1
    assert capsys.readouterr().err.count("the server's certificate is not trusted (self") == 1


@pytest.mark.parametrize("known_to", ["certifi", "the system"])
def test_a_root_that_either_knows_is_trusted(known_to, fetch, certificate, monkeypatch, tmp_path):
    if known_to == "certifi":
        monkeypatch.setattr(download.certifi, "where", lambda: certificate[0])
    else:
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate[0]))
    assert fetch() == 0
    assert (tmp_path / "20200703.csv").read_bytes() == DAY
