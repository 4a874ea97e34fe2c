import subprocess
import sys

import pytest

from solver.runtime import memory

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
