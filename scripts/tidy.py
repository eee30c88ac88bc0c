"""Runs clang-tidy on the project's C++, and remembers each file that passed by its content.

Usage: tidy.py BUILD_FOLDER CACHE_FOLDER, after a build.
"""

import hashlib
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TIDY = "clang-tidy-16"


@cache
def digest(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


def included_files(build: Path) -> dict[str, list[Path]]:
    """What the compiler read for each object, as Ninja recorded it."""
    listing = subprocess.check_output(["ninja", "-C", build, "-t", "deps"], text=True)
    blocks = (block.splitlines() for block in listing.strip().split("\n\n"))
    return {head.split(":")[0]: [build / line.strip() for line in rest] for head, *rest in blocks}


def passes(entry: dict[str, str], files: list[Path], build: Path, passed: Path) -> bool:
    key = hashlib.sha256(entry["command"].replace(str(ROOT), "").encode())
    for path in [ROOT / ".clang-tidy", Path("/usr/bin", TIDY), *files]:
        key.update(digest(path))
    mark = passed / key.hexdigest()
    if not mark.exists():
        command = [TIDY, "--quiet", "-p", str(build), entry["file"]]
        run = subprocess.run(command, capture_output=True, text=True)
        if run.returncode != 0:
            print(run.stdout or run.stderr, flush=True)
            return False
        mark.touch()
    return True


def main() -> int:
    build, passed = (Path(argument).resolve() for argument in sys.argv[1:3])
    passed.mkdir(parents=True, exist_ok=True)
    files = included_files(build)
    entries = [
        entry
        for entry in json.loads((build / "compile_commands.json").read_text())
        if not Path(entry["file"]).is_relative_to(build)
    ]

    def check(entry: dict[str, str]) -> bool:
        target = entry["command"].split(" -o ")[1].split()[0]
        return passes(entry, files[target], build, passed)

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = list(pool.map(check, entries))
    print(f"clang-tidy: {sum(results)} of {len(results)} files are clean")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
