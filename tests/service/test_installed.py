import json
import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

from tests.support.stack import CLEAN_ENVIRONMENT

ROOT = Path(__file__).parents[2]


def test_the_wheel_alone_runs_the_main_job_with_a_service_of_its_own(tmp_path):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(site := tmp_path / "site")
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
