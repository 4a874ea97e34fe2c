"""No container engine is needed: the file's own commands and settings run as plain processes."""

import contextlib
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import yaml

from tests.support.instances import on_paper
from tests.support.servers import Postgres, eventually, free_port, program
from tests.support.stack import CLEAN_ENVIRONMENT, SEATPLAN, Api

ROOT = Path(__file__).parents[2]
TEXT = (ROOT / "docker-compose.yml").read_text()
SECRETS = {"POSTGRES_PASSWORD": "pg-1", "REDIS_PASSWORD": "redis-2", "SEATPLAN_API_KEYS": "key-3"}


def test_the_file_is_valid_and_has_no_default_secret_and_no_root():
    validate = ["check_jsonschema", "--builtin-schema", "vendor.compose-spec", "docker-compose.yml"]
    subprocess.run([sys.executable, "-m", *validate], cwd=ROOT, check=True)
    assert set(re.findall(r"\$\{(\w+)(..)", TEXT)) == {(name, ":?") for name in SECRETS}
    assert re.findall(r"^USER (.*)", (ROOT / "Dockerfile").read_text(), re.M) == ["seatplan"]
    compose = yaml.safe_load(TEXT)
    assert compose["services"]["database"]["volumes"][0].split(":")[0] in compose["volumes"]
    for service in compose["services"].values():
        assert set(service["deploy"]["resources"]["limits"]) == {"cpus", "memory"}


def test_the_image_gets_every_package_of_the_wheel():
    build = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]
    copied = re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.M)
    assert {each.split("/")[0] for each in build["targets"]["wheel"]["packages"]} <= set(copied)


def services_on_this_machine(database_port, api_port, home):
    """Only what a container would supply is replaced: addresses, ports and the home folder."""
    text = re.sub(r"\$\{(\w+)[^}]*\}", lambda found: SECRETS[found[1]], TEXT)
    here = {"@database:": "@127.0.0.1:", "@broker:": "@127.0.0.1:", "0.0.0.0": "127.0.0.1"}
    here |= {"5432": database_port, "6379": free_port(), "8000": api_port, "/home/seatplan": home}
    text = re.sub("|".join(map(re.escape, here)), lambda found: str(here[found[0]]), text)
    return yaml.safe_load(text)["services"]


def test_the_services_come_up_healthy_and_run_a_job(tmp_path):
    folders = [SEATPLAN, program("pg_isready"), program("redis-server")]
    path = ":".join([*(str(Path(each).parent) for each in folders), CLEAN_ENVIRONMENT["PATH"]])
    with contextlib.ExitStack() as cleanup:
        postgres, port = Postgres(SECRETS["POSTGRES_PASSWORD"]), free_port()
        cleanup.callback(postgres.close)
        services = services_on_this_machine(postgres.port, port, tmp_path)
        postgres.new_database(services["database"]["environment"]["POSTGRES_DB"])

        def start(name, command):
            environment = CLEAN_ENVIRONMENT | {"PATH": path} | services[name]["environment"]
            return subprocess.Popen(command, env=environment, cwd=tmp_path)

        def is_healthy(name):
            kind, *command = services[name]["healthcheck"]["test"]
            return start(name, command if kind == "CMD" else ["sh", "-c", *command]).wait() == 0

        assert is_healthy("database")
        assert not any(is_healthy(name) for name in ("broker", "api", "worker"))
        assert start("migrate", services["migrate"]["command"]).wait() == 0
        for name in ("broker", "api", "worker"):
            process = cleanup.enter_context(start(name, services[name]["command"]))
            cleanup.callback(process.terminate)
        Api(port).wait_until_ready()
        assert Api(port).get("/v1/jobs").status_code == 401
        api = Api(port, SECRETS["SEATPLAN_API_KEYS"])
        result = api.run(instance=on_paper(), budget=1, training="average")
        assert result["training"]["objective"] == 6
        for name in ("broker", "api", "worker"):
            eventually(lambda name=name: is_healthy(name))
