"""The source of release 1.0.0, as git has it."""

import io
import subprocess
import tarfile
from pathlib import Path

from tests.support.servers import program, unavailable

RELEASE = "8e77cb8"
ROOT = Path(__file__).parents[2]


def release_in(folder):
    archive = subprocess.run([program("git"), "archive", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        unavailable(f"git has no commit {RELEASE}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder
