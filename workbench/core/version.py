"""The version: the release, and what tells one build of it from another. The build backend runs this file too."""

import functools
import hashlib
import subprocess
from importlib import metadata
from pathlib import Path

RELEASE = "0.2.0"
DISTRIBUTION = "metaheuristic-workbench"


@functools.cache
def source_digest(package: Path) -> str:
    digest = hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*.py")):
        digest.update(name.encode() + b"\0" + (package / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:10]


def version_of(root: Path) -> str:
    """With the commit; and with a hash of the source, if that has been edited or is not under git."""

    def git(*arguments: str) -> str:
        return subprocess.run(["git", "-C", root, *arguments], capture_output=True, text=True, check=True).stdout

    try:
        commit = [f"g{git('rev-parse', '--short=10', 'HEAD').strip()}"] if (root / ".git").exists() else []
        is_clean = commit and not git("status", "--porcelain", "--", "workbench")
    except (OSError, subprocess.CalledProcessError):
        commit, is_clean = [], False
    return f"{RELEASE}+" + ".".join(commit if is_clean else [*commit, f"s{source_digest(root / 'workbench')}"])


def this_source() -> str:
    return source_digest(Path(__file__).parents[1])


@functools.cache
def version() -> str:
    """A checkout changes after it is installed, so there it is worked out afresh."""
    root = Path(__file__).parents[2]
    return version_of(root) if (root / "pyproject.toml").is_file() else metadata.version(DISTRIBUTION)
