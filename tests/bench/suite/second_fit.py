"""What the Python package adds to a job's own time, once its private server is running."""

import json
import os
import subprocess
from statistics import median

from bench.suite.report import duration, paragraph, ratio_table, within_row
from bench.suite.settings import Settings
from support.servers import BIN, ROOT, clean_environment

# Prints the wall time and the job's own time of two fits. The first includes the import.
TWO_FITS = """
import json, time
for _ in range(2):
    began = time.perf_counter()
    import leastaction
    law = leastaction.fit(leastaction.example("double_pendulum.csv"))
    print(json.dumps([time.perf_counter() - began, law.elapsed_seconds]))
    assert law.verdict == "LAW FOUND"
"""


def run(settings: Settings) -> None:
    find = "source scripts/common.sh; use_python tests/requirements.txt; command -v python"
    python = subprocess.check_output(["bash", "-c", find], cwd=ROOT, text=True).strip()
    environment = clean_environment(
        PATH=f"{BIN}:{os.environ['PATH']}", PYTHONPATH=str(ROOT / "client/python")
    )

    def interpreter() -> list[list[float]]:
        lines = subprocess.check_output([python, "-c", TWO_FITS], env=environment).splitlines()
        return [json.loads(line) for line in lines]

    count = settings.size(21, 3)
    firsts, seconds = zip(*(interpreter() for _ in range(count)), strict=True)
    whole, own = map(median, zip(*seconds, strict=True))
    ratios = [wall / job for wall, job in seconds]
    paragraph("## A second fit from Python")
    ratio_table()
    work = "the second `leastaction.fit` of the bundled double pendulum"
    within_row(work, duration(whole), f"the job's own time: {duration(own)}", median(ratios), 1.5)
    paragraph(
        f"Medians of {count} new interpreters; the ratio ran from {min(ratios):.2f} to "
        f"{max(ratios):.2f}. The first fit, with the import and the server's start, took "
        f"{duration(median(wall for wall, _ in firsts))}."
    )
