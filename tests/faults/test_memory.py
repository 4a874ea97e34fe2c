import subprocess
import sys
from pathlib import Path

import pytest

from solver.runtime import memory
from tests.support.disks import seeing

HELPER = "import sys; held = b'x' * 150_000_000; print(flush=True); sys.stdin.read()"
SOLVER = f"import subprocess, sys; print(subprocess.call([sys.executable, '-c', {HELPER!r}]))"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has /proc")
def test_a_helper_that_passes_the_limit_is_ended_and_its_solver_spared():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", SOLVER], **pipes) as solver:
        solver.stdout.readline()
        assert not memory.fits(solver.pid, 1e6)
        assert memory.fits(solver.pid, 1e8)
        assert solver.communicate()[0] == "-9\n"


@pytest.mark.parametrize("with_proc", [True, False])
def test_the_limit_holds_with_or_without_proc(with_proc, tmp_path):
    prefix = [] if with_proc else seeing({"/proc": tmp_path})
    command = [*prefix, sys.executable, "-m", "tests.support.hungry"]
    said = subprocess.check_output(command, cwd=Path(__file__).parents[2], text=True)
    assert said.splitlines() == ["20", "passed its limit on memory"]
