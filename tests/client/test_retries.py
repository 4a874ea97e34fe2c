import ssl
import subprocess
import time
from email.utils import formatdate

import pytest

from seatplan_client import Client, SeatplanError
from tests.client.proxy import LOSE_THE_ANSWER, PREFIX, Proxy
from tests.support.instances import on_paper
from tests.support.servers import free_port, program

TABLES = {"schools": "school,capacity\nA,1", "applications": "student,school,rank\ns,A,1\nt,A,1"}


def newest(api, what):
    return [each["id"] for each in api.get(f"/v1/{what}?limit=3").json()["items"]]


def test_a_lost_answer_stores_nothing_twice(proxy, embedded, tmp_path):
    for name, text in TABLES.items():
        (tmp_path / f"{name}.csv").write_text(text)
    client, instances, jobs = (
        Client(proxy.url),
        *(newest(embedded, w) for w in ("instances", "jobs")),
    )
    proxy.faults = [LOSE_THE_ANSWER, None, LOSE_THE_ANSWER, None, (502, {})]
    instance = client.upload(tmp_path)
    job = client.submit(instance, kind="match", plan={"A": 1})
    assert job.wait(progress=False).result()["unassigned"] == 0
    assert newest(embedded, "instances") == [instance["id"], *instances[:2]]
    assert newest(embedded, "jobs") == [job.id, *jobs[:2]]

    proxy.faults = [LOSE_THE_ANSWER]
    client.request("DELETE", f"/v1/jobs/{job.id}")
    with pytest.raises(SeatplanError) as refused:
        client.request("DELETE", f"/v1/jobs/{job.id}")
    assert refused.value.problem["status"] == 404


def test_waiting_in_silence_leaves_it_to_the_service(proxy):
    client = Client(proxy.url)
    job = client.submit(client.upload(on_paper()), kind="match").wait(progress=False)
    assert {each.path for each in proxy.seen[2:]} == {f"{PREFIX}/v1/jobs/{job.id}?wait=30"}


@pytest.mark.parametrize("fault", [LOSE_THE_ANSWER, (504, {})])
def test_a_post_without_a_key_is_not_repeated(proxy, fault):
    proxy.faults = [fault]
    with pytest.raises(SeatplanError):
        Client(proxy.url).request("POST", "/v1/instances", json=on_paper())
    assert len(proxy.seen) == 1


def test_it_waits_as_long_as_the_service_asks(proxy, caplog):
    proxy.faults = [(429, {"Retry-After": 1})]
    Client(proxy.url).upload(on_paper())
    assert proxy.seen[1].time - proxy.seen[0].time >= 1
    assert "429 Too Many Requests. Trying again in 1 s." in caplog.text


@pytest.mark.parametrize("later", ["3600", formatdate(time.time() + 86_400, usegmt=True)], ids=len)
def test_it_gives_up_at_once_if_asked_to_wait_beyond_its_patience(proxy, later):
    proxy.faults = [(503, {"Retry-After": later})]
    with pytest.raises(SeatplanError, match="503"):
        Client(proxy.url).upload(on_paper())
    assert len(proxy.seen) == 1


def test_it_waits_only_for_a_service_that_has_answered(embedded, monkeypatch):
    pauses, sleep = [], time.sleep
    with Proxy(embedded) as proxy:
        (client := Client(proxy.url, patience=0.6)).request("GET", "/health/live")
    monkeypatch.setattr(time, "sleep", lambda seconds: (pauses.append(seconds), sleep(seconds)))
    with pytest.raises(SeatplanError, match="seatplan serve") as refused:
        Client(f"http://user:secret@127.0.0.1:{free_port()}").upload(on_paper())
    assert (pauses, "secret" in str(refused.value)) == ([], False)
    with pytest.raises(SeatplanError, match="No answer"):
        client.upload(on_paper())
    assert 0 < sum(pauses) <= 0.6


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ((200, {}), "is not Seatplan"),
        ((401, {}), "needs a valid key"),
        ((413, {}), "The answer was 413"),
        ((301, {"Location": "/moved"}), "points to /moved"),
    ],
)
def test_a_proxys_own_page_gets_a_message(proxy, monkeypatch, fault, cause):
    monkeypatch.setenv("SEATPLAN_URL", f"{proxy.url}/")
    monkeypatch.setenv("SEATPLAN_API_KEY", "the-key\n")
    proxy.faults = [fault]
    with pytest.raises(SeatplanError, match=cause):
        Client().upload(on_paper())
    assert [each.headers["authorization"] for each in proxy.seen] == ["Bearer the-key"]


def test_a_certificate_is_trusted_only_by_its_authority(embedded, tmp_path, monkeypatch):
    pem = tmp_path / "own.pem"
    options = "-x509 -newkey ed25519 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    command = [program("openssl"), "req", *options.split(), "-keyout", pem, "-out", pem]
    subprocess.run(command, check=True, capture_output=True)
    (tls := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)).load_cert_chain(pem)
    with Proxy(embedded, tls) as proxy:
        with pytest.raises(SeatplanError, match="SSL_CERT_FILE"):
            Client(proxy.url).upload(on_paper())
        monkeypatch.setenv("SSL_CERT_FILE", str(pem))
        assert Client(proxy.url).upload(on_paper())["students"] == 4
