"""Keys without the cost of a command, and an instance whose students are easy to spot."""

from app.store import keys
from app.store.database import Database
from tests.support.instances import on_paper

MARK = "Zq7child"


def database_of(stack):
    return Database(stack.engine().url.render_as_string(hide_password=False))


def add_key(stack, name, role):
    database = database_of(stack)
    with database.write() as connection:
        secret = keys.add(connection, name, role)
    database.engine.dispose()
    return secret


def marked():
    """The market of `on_paper`, where the authority is said to have put everyone at A."""
    instance = on_paper()
    for student in instance["students"]:
        student |= {"id": f"{MARK}-{student['id']}", "assigned": "A"}
    return instance


def matched(api, instance_id):
    """Return a finished match on the instance."""
    job = api.ended(api.submit(kind="match", instance_id=instance_id))
    assert job["status"] == "succeeded", job["error"]
    return job


def code(response, status):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    assert response.json()["code"] == response.json()["errors"][0]["code"]
    return response.json()["code"]
