"""Behind a real nginx: with the manual's configuration, and with a bare `proxy_pass`."""

import contextlib
import re
import socket
import ssl
import subprocess
from pathlib import Path

import httpx
from playwright.sync_api import expect, sync_playwright

from tests.support.access import MARK, add_key, code, marked, matched
from tests.support.servers import eventually, free_port, program

MANUAL = (Path(__file__).parents[2] / "docs" / "security.md").read_text()


@contextlib.contextmanager
def nginx(folder, port, servers):
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    paths = "".join(f"{kind}_temp_path {folder / kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}}"
        f" http {{ access_log off; {paths}\n{servers}}}"
    )
    command = [program("nginx"), "-c", folder / "nginx.conf", "-e", folder / "error.log"]
    with subprocess.Popen(command) as process:
        try:
            address = ("127.0.0.1", port)
            eventually(lambda: not socket.create_connection(address).close(), 20, OSError)
            yield
        finally:
            process.kill()


@contextlib.contextmanager
def bare_proxy(folder, api, headers=""):
    port = free_port()
    location = f"location / {{ proxy_pass http://127.0.0.1:{api.base_url.port}; {headers} }}"
    with (
        nginx(folder, port, f"server {{ listen 127.0.0.1:{port}; {location} }}"),
        httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False) as client,
    ):
        yield client


def as_in_the_manual(folder, port, api):
    """Return its configuration with our ports and paths, and make the certificate."""
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    files = "-addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out certificate.pem"
    command = [program("openssl"), *request.split(), *files.split()]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    (text,) = re.findall(r"```nginx\n(.*?)```", MANUAL, re.S)
    text = re.sub("/etc/ssl/seatplan|/var/log/nginx", str(folder), text)
    text = text.replace(":8000/", f":{api.base_url.port}/")
    return text.replace("listen 443", f"listen 127.0.0.1:{port}")


def test_with_no_key_a_bare_proxy_gets_no_records(embedded, tmp_path):
    path = matched(embedded, embedded.store(marked()))["links"]["assignments_csv"]
    with bare_proxy(tmp_path, embedded) as proxy:
        assert code(refused := proxy.get(path), 403) == "forwarded_without_key"
        assert "SEATPLAN_TRUST_PROXY" in refused.text
        assert proxy.get("/health/ready").is_success
    for header in ("Forwarded", "Via", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP"):
        response = embedded.get(path, headers={header: "127.0.0.1"})
        assert code(response, 403) == "forwarded_without_key"
    assert MARK in embedded.get(path).text


def test_a_trusted_proxy_does_the_guarding_until_there_is_a_key(sqlite, tmp_path):
    api = sqlite.api(trust_proxy=True)
    with bare_proxy(tmp_path, api, "proxy_set_header Host $http_host;") as proxy:
        for origin, status in (
            (None, 201),
            ("https://plans.example", 201),
            ("https://other.example", 403),
            ("null", 403),
        ):
            headers = {"Host": "plans.example"} | ({"Origin": origin} if origin else {})
            assert proxy.post("/v1/instances", json=marked(), headers=headers).status_code == status
        add_key(sqlite, "ana", "planner")
        assert code(proxy.get("/v1/jobs"), 401) == "key_needed"


def test_the_manuals_nginx_serves_everything_under_a_prefix_with_tls(sqlite, tmp_path):
    (prefix,) = re.findall(r"SEATPLAN_ROOT_PATH=([/\w]+)", MANUAL)
    api, port = sqlite.api("serve", root_path=prefix), free_port()
    servers, origin = as_in_the_manual(tmp_path, port, api), f"https://127.0.0.1:{port}"
    trusted = ssl.create_default_context(cafile=tmp_path / "certificate.pem")
    with (
        nginx(tmp_path, port, servers),
        httpx.Client(base_url=origin, verify=trusted, trust_env=False, timeout=120) as client,
    ):
        assert code(client.get(f"{prefix}/v1/jobs"), 403) == "forwarded_without_key"
        key = add_key(sqlite, "root", "admin")
        large = {"content": b" " * 8_000_000, "headers": {"Content-Type": "application/json"}}
        assert code(client.post(f"{prefix}/v1/instances", **large), 401) == "key_needed"
        client.headers["Authorization"] = api.headers["Authorization"] = f"Bearer {key}"
        assert code(client.post(f"{prefix}/v1/instances", **large), 422)

        stored = client.post(f"{prefix}/v1/instances", json=marked())
        instance_id = client.get(stored.headers["location"]).json()["id"]
        posted = client.post(
            f"{prefix}/v1/jobs", json={"kind": "match", "instance_id": instance_id}
        )
        links = client.get(posted.headers["location"], params={"wait": 100}).json()["links"]
        for path in [*links.values(), *client.get(links["tables"]).json()["tables"].values()]:
            assert client.get(path).is_success, path
        assert client.get(prefix + links["self"]).is_success  # as 1.0.0's command line asks
        assert api.get(links["self"]).is_success  # as a proxy asks that leaves the prefix on
        for path in (prefix, f"{prefix}/v1/jobs/"):
            assert client.get(path, follow_redirects=True).is_success

        forged = {"X-Forwarded-For": "192.0.2.1"}
        one = client.get(links["assignments_csv"], params={"student": f"{MARK}-s1"}, headers=forged)
        assert MARK in one.text
        assert client.get(f"{prefix}/v1/audit").json()["items"][0]["address"] == "127.0.0.1"
        _browse(origin + prefix, key)
    assert "assignments.csv" in (log := (tmp_path / "seatplan.log").read_text())
    assert MARK not in log


def _browse(base, key):
    """The page and the API's docs load, and ask for nothing outside the prefix."""
    chromium, answers = program("chromium"), []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])
        headers = {"Authorization": f"Bearer {key}"}
        page = browser.new_page(ignore_https_errors=True, extra_http_headers=headers)
        page.on("response", lambda each: answers.append((each.url, each.status)))
        with page.expect_response(f"{base}/v1/**"):
            page.goto(f"{base}/")
        page.goto(f"{base}/docs#/access/get_identity")
        page.get_by_role("button", name="Try it out").click()
        with page.expect_response(f"{base}/v1/me"):
            page.get_by_role("button", name="Execute").click()
        expect(page.locator(".live-responses-table")).to_contain_text('"root"', timeout=60_000)
        browser.close()
    fetched = [(url, status) for url, status in answers if url.startswith("http")]
    assert [each for each in fetched if each[1] != 200 or not each[0].startswith(base)] == []
