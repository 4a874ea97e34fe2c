"""Small real disks that can be filled, and processes that see other system folders. Need root."""

import contextlib
import os
import shlex
import subprocess

from tests.support.servers import program, unavailable


class Disk:
    def __init__(self, path, megabytes):
        path.mkdir()
        command = [program("mount"), "-t", "tmpfs", "-o", f"size={megabytes}m", "tmpfs", path]
        if subprocess.run(command, capture_output=True).returncode:
            unavailable("only root can mount a disk")
        self.path, self._filler = path, path / "filler"

    def fill(self):
        with self._filler.open("ab", 0) as file, contextlib.suppress(OSError):
            while True:
                file.write(bytes(2**16))

    def unfill(self):
        self._filler.unlink()

    @property
    def free(self):
        status = os.statvfs(self.path)
        return status.f_bavail * status.f_frsize

    def make_read_only(self):
        subprocess.run([program("mount"), "-o", "remount,ro", self.path], check=True)

    def close(self):
        subprocess.run([program("umount"), "--lazy", self.path], check=True)


def seeing(folders):
    """Return the start of a command that, alone, sees these folders in place of the system's."""
    unshare = [program("unshare"), "--mount", "--propagation", "private"]
    if subprocess.run([*unshare, "true"], capture_output=True).returncode:
        unavailable("only root can give a process its own mounts")
    mounts = [shlex.join(["mount", "--bind", str(ours), place]) for place, ours in folders.items()]
    return [*unshare, "sh", "-ec", "; ".join([*mounts, 'exec "$@"']), "sh"]
