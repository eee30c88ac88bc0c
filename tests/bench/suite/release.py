"""The binaries of the first release, for comparison with this build."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from bench.suite.settings import CORES, Settings
from support.servers import ROOT

COMMIT = "dbfb0dc"


def _run(*command: object) -> None:
    # Standard output is the report.
    subprocess.run([str(word) for word in command], cwd=ROOT, stdout=sys.stderr, check=True)


def binaries(settings: Settings) -> Path:
    """BENCH_RELEASE_BIN_DIR, or else a folder in the cache, which is built once."""
    if given := os.environ.get("BENCH_RELEASE_BIN_DIR"):
        return Path(given).resolve()
    folder = settings.cache / f"release-{COMMIT}"
    if not folder.exists():
        source = settings.scratch / "release"
        archive, build = source.with_suffix(".tar"), source / "build"
        source.mkdir()
        _run("git", "archive", "--output", archive, COMMIT)
        _run("tar", "-xf", archive, "-C", source)
        _run("cmake", "-S", source, "-B", build, "-G", "Ninja", "--log-level=WARNING")
        _run("ninja", "-C", build, "-j", CORES, "leastaction", "leastaction-server")
        (build / "bin").rename(folder)
        shutil.rmtree(source)
    return folder
