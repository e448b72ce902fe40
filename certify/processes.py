"""Other Python processes of this very installation, for work on spare cores.

They are plain subprocesses. `multiprocessing` would run an unguarded script again, is unsafe to
fork from a notebook's threads, and is barred in another pool's worker.
"""

import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

_BOOT = "import sys; sys.path[:] = sys.argv[4:]; import certify.processes as p; p.main()"


def cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def spare_cores() -> int:
    """How many other processes are worth starting."""
    # In a program that embeds Python, the executable is that program.
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    return cores() - 1 if is_python else 0


def start(module: str, task: str = "") -> subprocess.Popen[bytes] | None:
    """A process that calls `main(task)` in that module, with pipes for its input and output.

    It is None if none can be started. A caller must be able to do the work itself.
    """
    command = [sys.executable, "-P", "-c", _BOOT, __file__, module, task, *map(str, sys.path)]
    pipe = subprocess.PIPE
    try:
        return subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    except OSError:
        return None


def stop(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.communicate()


def main() -> None:
    origin, module, task = sys.argv[1:4]
    if not os.path.samefile(origin, __file__):
        sys.exit("another installation must not do this one's work")
    import_module(module).main(task)
