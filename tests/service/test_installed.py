import json
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import distributions
from importlib.util import find_spec
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

from tests.support.stack import CLEAN_ENVIRONMENT

ROOT = Path(__file__).parents[2]
HTTPX_AND_ITS_NEEDS = "httpx", "httpcore", "h11", "certifi", "idna", "anyio", "typing_extensions"
MAIN_JOB = """
import sys
from seatplan_client import Client

client = Client(sys.argv[1])
print(sum(row["cost"] for row in client.submit(client.upload(sys.argv[2]), budget=3).wait().plan()))
"""


def unpacked_wheel(project, folder):
    [wheel] = WheelBuilder(str(project)).build(directory=str(folder), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(folder / "site")
    return folder / "site"


@pytest.mark.parametrize("project", ["client", "."])
def test_the_client_runs_the_main_job_with_httpx_alone(embedded, tmp_path, project):
    site = unpacked_wheel(ROOT / project, tmp_path)
    [metadata] = distributions(path=[str(site)])
    if project == "client":
        version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
        assert (metadata.version, metadata.requires) == (version, ["httpx<1,>=0.28"])
    assert (site / "seatplan_client" / "py.typed").exists()
    for spec in map(find_spec, HTTPX_AND_ITS_NEEDS):
        source = Path((spec.submodule_search_locations or [spec.origin])[0])
        (site / source.name).symlink_to(source)
    arguments = str(embedded.base_url), ROOT / "app" / "web" / "examples"
    command = [sys.executable, "-S", "-E", "-c", MAIN_JOB, *arguments]  # -S: no site-packages
    assert float(subprocess.check_output(command, cwd=site)) == 3


def test_the_wheel_alone_runs_the_main_job_with_a_service_of_its_own(tmp_path):
    site = unpacked_wheel(ROOT, tmp_path)
    assert (site / "app" / "web" / "index.html").exists()
    # The same kernels at another path would be compiled again, which takes longer than all else.
    (site / "solver").rename(site / "packed")
    sources = [
        {p.relative_to(d) for p in d.rglob("*.py")} for d in (site / "packed", ROOT / "solver")
    ]
    assert sources[0] == sources[1]
    command = ["plan", site / "app" / "web" / "examples", "--budget", "3", "--out", "."]
    subprocess.run(
        [sys.executable, "-m", "app.cli.main", *command],
        cwd=tmp_path,
        env=CLEAN_ENVIRONMENT | {"PYTHONPATH": f"{site}:{CLEAN_ENVIRONMENT['PYTHONPATH']}"},
        check=True,
    )
    assert json.loads((tmp_path / "result.json").read_text())["spent"] == 3
    assert "Add 3 seats" in (tmp_path / "report.html").read_text()
