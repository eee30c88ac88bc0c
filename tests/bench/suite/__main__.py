"""Measures the built binaries, in TEST_BIN_DIR or build/bin, and prints Markdown tables."""

import argparse
import os
import platform
import re
import sys
import tempfile
import time
import traceback
from pathlib import Path

from bench.suite import (
    arms,
    field,
    genetic,
    honesty,
    intervals,
    machines,
    peers,
    released,
    score,
    second_fit,
    targets,
)
from bench.suite.report import paragraph
from bench.suite.settings import CORES, Settings
from support.servers import BIN, client

SECTIONS = {
    "peers": peers.run,
    "targets": targets.run,
    "genetic": genetic.run,
    "intervals": intervals.run,
    "honesty": honesty.run,
    "released": released.run,
    "field": field.run,
    "machines": machines.run,
    "arms": arms.run,
    "score": score.run,
    "python": second_fit.run,
}


def describe_machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    system = platform.freedesktop_os_release()["PRETTY_NAME"]
    return (
        f"{model[1] if model else platform.machine()}, {CORES} cores, {memory:.0f} GiB, {system}; "
        f"load average {os.getloadavg()[0]:.1f} at the start. "
        f"Version: {client('--version').stdout.strip()}."
    )


def main() -> int:
    parser = argparse.ArgumentParser(prog="tests/bench/run", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument("--quick", action="store_true", help="fewer cases, repeats and seconds")
    parser.add_argument("--only", default="", metavar="REGEX", help="rows whose names match")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no section {min(unknown)}; there are {', '.join(SECTIONS)}")
    if not (BIN / "leastaction").exists():
        parser.error(f"{BIN}/leastaction is not built; run scripts/quickstart")

    paragraph("# Benchmarks")
    paragraph(f"`{' '.join([parser.prog, *sys.argv[1:]])}` on {describe_machine()}")
    if options.quick:
        paragraph("A quick run checks the harness. Its samples are too small to judge a target.")
    broken = False
    # Beside the cache, as /tmp may be in memory, where a commit costs nothing.
    cache = Path(os.environ["BENCH_CACHE_DIR"])
    cache.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=cache) as scratch:
        settings = Settings(options.quick, options.only, cache, Path(scratch))
        for name in options.sections or SECTIONS:
            began = time.monotonic()
            try:
                SECTIONS[name](settings)
            except Exception as error:  # The other sections are still worth their time.
                traceback.print_exc()
                paragraph(f"**The section `{name}` broke off: {error}**")
                broken = True
            print(f"{name} took {time.monotonic() - began:.0f} s", file=sys.stderr)
    return int(broken)


if __name__ == "__main__":
    sys.exit(main())
