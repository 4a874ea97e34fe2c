import subprocess

from tests.support.access import add_key, code, marked
from tests.support.stack import CLEAN_ENVIRONMENT, SEATPLAN, Api


def keys(stack, *arguments):
    command = [SEATPLAN, "keys", *arguments, "--data-dir", stack.settings["data_dir"]]
    return subprocess.run(command, env=CLEAN_ENVIRONMENT, capture_output=True, text=True)


def test_a_key_from_its_making_to_its_revoking_with_no_restart(sqlite):
    local = sqlite.api()
    assert local.get("/v1/me").json() == {"name": None, "role": "admin"}
    from_before = local.store(marked())

    (secret,) = keys(sqlite, "add", "Ana Peña", "--role", "planner").stdout.splitlines()
    ana = Api(local.base_url.port, secret)
    assert code(local.get("/v1/jobs"), 401) == "key_needed"
    assert code(ana.delete(f"/v1/instances/{from_before}"), 403) == "not_owner"
    hers = ana.store(marked())
    stored = b"".join(path.read_bytes() for path in sqlite.settings["data_dir"].iterdir())
    assert "Ana Peña".encode() in stored
    assert secret[-20:].encode() not in stored

    assert keys(sqlite, "revoke", "Ana Peña").returncode == 0
    for client in (ana, local):  # though no key is left
        assert code(client.get("/v1/jobs"), 401) == "key_needed"
    refused = sqlite.sql("SELECT key FROM audit_events WHERE detail LIKE '%401%' ORDER BY serial")
    assert refused == [(None,), ("Ana Peña",), (None,)]

    namesake = Api(local.base_url.port, add_key(sqlite, "Ana Peña", "planner"))
    assert code(namesake.delete(f"/v1/instances/{hers}"), 403) == "not_owner"
    old, new = keys(sqlite, "list").stdout.splitlines()
    assert old.startswith("Ana Peña  planner")
    assert ("revoked" in old, "revoked" in new) == (True, False)
    assert secret[-20:] not in old + sqlite.logs()

    for arguments, cause in (
        (["add", "Ana Peña", "--role", "admin"], "already named"),
        (["add", "=cmd\n", "--role", "admin"], "A name has"),
        (["revoke", "Ana Pena"], "Did you mean 'Ana Peña'?"),
    ):
        failed = keys(sqlite, *arguments)
        assert (failed.returncode, failed.stdout) == (1, "")
        assert cause in failed.stderr


def test_configured_keys_are_admins_beside_added_ones(sqlite):
    first = sqlite.api(api_keys="first,second")
    port = first.base_url.port
    second, ana = Api(port, "second"), Api(port, add_key(sqlite, "ana", "planner"))
    assert second.get("/v1/me").json() == {"name": "SEATPLAN_API_KEYS", "role": "admin"}
    assert first.delete(f"/v1/instances/{ana.store(marked())}").status_code == 204
    retried = {"json": marked(), "headers": {"Idempotency-Key": "across a change of key"}}
    assert len({api.post("/v1/instances", **retried).json()["id"] for api in (first, second)}) == 1
    for api in (first, second):
        api.store(marked())
    assert len({each["key_id"] for each in first.get("/v1/audit?limit=2").json()["items"]}) == 2
