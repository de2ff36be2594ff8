"""Running commands with this code or with that of another commit, so that a ratio comes from one run."""

import compileall
import io
import os
import subprocess
import sys
import tarfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[3]
COMMAND = "import sys; from workbench.cli.main import main; sys.exit(main())"


class Measured(NamedTuple):
    output: str
    cpu_seconds: float
    seconds: float
    megabytes: float


def checkout(revision, folder):
    """The folder that holds the package: this clone if `revision` is None."""
    tree = ROOT
    if revision:
        tree = Path(folder, revision)
        archive = subprocess.check_output(["git", "archive", revision], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(tree, filter="data")
    compileall.compile_dir(tree / "workbench", quiet=1)
    return tree


def measured(tree, cache, code, *arguments, folder=None):
    """Python `code` in a new process, which keeps compiled code in the folder `cache`."""
    environment = os.environ | {"PYTHONPATH": str(tree), "NUMBA_CACHE_DIR": str(cache)}
    return python("-P", "-c", code, *arguments, cwd=folder, env=environment)


def python(*arguments, **options):
    """What a Python process printed and took. The memory is the peak of it or of a worker."""
    command, began = [sys.executable, *map(str, arguments)], time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"python {arguments} failed")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Measured(output, usage.ru_utime + usage.ru_stime, time.perf_counter() - began, megabytes)
