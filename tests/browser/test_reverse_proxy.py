"""The nginx block of docs/server.md, on a real nginx, with tokens as large as Microsoft Entra's."""

import json
import re
import secrets
import urllib.request
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from playwright.sync_api import expect

from iopl.workspace import Workspace
from tests.conftest import ROOT
from tests.dashboard import Server, free_port, identity_provider, settle, sign_in, wait_until, write_sign_in
from tests.servers import nginx
from tests.trials import planted_trial

pytestmark = [pytest.mark.browser, pytest.mark.xdist_group("proxy")]

ANN = "ann@a.example"
GROUPS = 2800
"""Characters of claims. The mock's access token is short, so its ID token stands for Entra's 1.3 + 2.4 KB."""


def certificate():
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=localhost")
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now, now + timedelta(days=1))
    pem = serialization.Encoding.PEM
    return {
        "iopl.pem": builder.sign(key, hashes.SHA256()).public_bytes(pem),
        "iopl.key": key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()),
    }


def documented_block(port, upstream):
    """Only the addresses and the certificate's folder are changed."""
    [block] = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/server.md").read_text("utf-8"), re.DOTALL)
    ours = {"listen 443": f"listen 127.0.0.1:{port}", "http://127.0.0.1:8501": upstream, "/etc/ssl/": ""}
    for documented, here in ours.items():
        assert documented in block
        block = block.replace(documented, here)
    return block


def set_claims(provider, subject, claims):
    headers = {"Content-Type": "application/json"}
    request = urllib.request.Request(f"{provider}/users/{subject}", json.dumps(claims).encode(), headers)
    request.method = "PUT"
    urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request).close()


@pytest.fixture(scope="module")
def behind_proxy(tmp_path_factory):
    """A server, and the port on which it expects the proxy."""
    server, port = Server(tmp_path_factory.mktemp("proxied") / "home"), free_port()
    with identity_provider() as provider:
        set_claims(provider, "ann", {"email": ANN, "groups": [secrets.token_hex(GROUPS // 2)]})
        set_claims(provider, "nameless", {"preferred_username": ANN})
        write_sign_in(server.home, f"https://localhost:{port}", provider)
        with server:
            yield server, port


@pytest.fixture
def page(new_page):
    return new_page(ignore_https_errors=True)


def test_sign_in_and_a_large_upload_pass_through(behind_proxy, page):
    server, port = behind_proxy
    with nginx(documented_block(port, server.url), port, certificate()):
        sign_in(page, f"https://localhost:{port}/data", "ann")
        expect(page.get_by_text(ANN)).to_be_visible()
        assert page.url.startswith(f"https://localhost:{port}/data")
        assert sum(len(cookie["value"]) for cookie in page.context.cookies()) > 2 * GROUPS
        content = planted_trial(25_000).to_csv(index=False).encode()
        assert len(content) > 2**20, "nginx takes this much without being told"
        upload = {"name": "simulated.csv", "mimeType": "text/csv", "buffer": content}
        page.locator("input[type=file]").first.set_input_files(upload)
        [dataset] = wait_until(Workspace(server.workspace.database, ANN).datasets)
        assert dataset.rows == 25_000

        settle(page)
        page.context.clear_cookies()
        sign_in(page, f"https://localhost:{port}", "nameless")
        expect(page.get_by_text("sent no e-mail address")).to_be_visible()


def test_without_the_block_s_larger_buffers_these_tokens_fail(behind_proxy, page):
    server, port = behind_proxy
    block = re.sub(r"proxy_buffer(_size|s) .*", "", documented_block(port, server.url))
    with nginx(block, port, certificate()):
        page.goto(f"https://localhost:{port}")
        page.get_by_role("button", name="Sign in").click()
        page.locator("input[name=sub]").fill("ann")
        page.get_by_role("button", name="Authorize").click()
        expect(page.get_by_role("heading", name="502 Bad Gateway")).to_be_visible()
