"""The usual generators make working clients of the OpenAPI document."""

import json
import subprocess
from pathlib import Path

import pytest

from tests.support.instances import on_paper

HERE = Path(__file__).parent


@pytest.fixture
def document(embedded, tmp_path):
    (tmp_path / "openapi.json").write_bytes(embedded.get("/openapi.json").content)
    return tmp_path / "openapi.json"


def run(*command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_openapi_python_client_runs_the_main_job(embedded, python_tools, document, tmp_path):
    (tmp_path / "config.yml").write_text("post_hooks: []")  # which only format the code
    options = ["--path", document, "--config", "config.yml", "--meta", "none"]
    generator = python_tools / "openapi-python-client"
    run(generator, "generate", *options, "--output-path", "generated", folder=tmp_path)
    routes = sum(map(len, json.loads(document.read_text())["paths"].values()))
    assert len(list(tmp_path.glob("generated/api/*/[!_]*.py"))) == routes

    script = (HERE / "generated_main_job.py").read_text()
    arguments = str(embedded.base_url), json.dumps(on_paper())
    output = run(python_tools / "python", "-c", script, *arguments, folder=tmp_path)
    assert json.loads(output) == [{"A": 2, "B": 0}, {"A": 1}]


def test_a_job_needs_only_its_instance_and_budget_in_typescript(node_tools, document, tmp_path):
    run(node_tools / "openapi-typescript", document, "--output", "api.d.ts", folder=tmp_path)
    (tmp_path / "job.ts").write_text((HERE / "typescript" / "job.ts").read_text())
    run(node_tools / "tsc", "--strict", "--noEmit", "--lib", "es2022", "job.ts", folder=tmp_path)
