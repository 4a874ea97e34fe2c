import itertools
import subprocess

import pytest
from kombu.exceptions import OperationalError

from app import broker
from app.settings import Settings
from tests.support.servers import Redis, eventually, free_port, program

NUMBERS = itertools.count()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Its certificate is its own, and names 127.0.0.1 but not localhost."""
    folder, port = tmp_path_factory.mktemp("tls"), free_port()
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=broker"
    request += " -addext subjectAltName=IP:127.0.0.1 -keyout key -out certificate"
    subprocess.run([program("openssl"), *request.split()], cwd=folder, capture_output=True)
    files = "--tls-cert-file", folder / "certificate", "--tls-key-file", folder / "key"
    redis = Redis("--tls-port", port, *files, "--tls-auth-clients", "no")
    redis.tls_port, redis.certificate = port, folder / "certificate"
    yield redis
    redis.stop()


def celery_at(server, host, query):
    """Each gets a database of its own, or kombu would hand it an earlier one's connection."""
    url = f"rediss://{host}:{server.tls_port}/{next(NUMBERS)}{query.format(server.certificate)}"
    server.client.flushall()
    return broker.celery_app(Settings(broker_url=url).broker)


@pytest.mark.parametrize(
    ("host", "query"),
    [
        ("127.0.0.1", "?ssl_ca_certs={}"),
        ("127.0.0.1", "?ssl_cert_reqs=none"),
        ("localhost", "?ssl_cert_reqs=CERT_NONE"),
        ("localhost", "?ssl_ca_certs={}&ssl_check_hostname=false"),
    ],
)
def test_a_trusted_certificate_or_a_waiver_lets_messages_through(server, host, query):
    celery_at(server, host, query).send_task(broker.WAKE_TASK)
    assert server.client.info("keyspace")


@pytest.mark.parametrize(("host", "query"), [("127.0.0.1", ""), ("localhost", "?ssl_ca_certs={}")])
def test_an_unknown_signer_or_another_name_is_refused(server, host, query, caplog):
    app = celery_at(server, host, query)
    with app.connection_for_read() as consumer, pytest.raises(OperationalError, match="verify"):
        consumer.ensure_connection(max_retries=0)
    broker.Waker(app).wake()
    eventually(lambda: "certificate verify failed" in caplog.text)
    assert not server.client.info("keyspace")
