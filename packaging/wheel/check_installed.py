"""Uses the installed package as a user would. Run it with that environment's Python."""

import json
import re
import subprocess
import sys
import urllib.request
from pathlib import Path

import leastaction

SCRIPTS = Path(sys.executable).parent
PACKAGE = Path(leastaction.__file__).resolve().parent
GLIBC = {"libc.so.6", "libm.so.6", "libpthread.so.0", "libresolv.so.2"}


def check_libraries() -> None:
    """All but glibc comes from the wheel, whatever the system has."""
    for program in (PACKAGE / "bin").iterdir():
        loaded = re.findall(r"=> (\S+)", subprocess.check_output(["ldd", program], text=True))
        outside = {Path(path).name for path in loaded if not path.startswith(str(PACKAGE))}
        assert outside <= GLIBC, (program, outside)


def check_fits() -> None:
    law = leastaction.fit(leastaction.example("driven_wheel.xlsx"))
    print(law)
    assert law.verdict == "LAW FOUND" and law.lagrangian.free_symbols
    law.plot("law.png")
    # This takes one of iconv's modules, which are the system's.
    wide = leastaction.example("pendulum.csv").read_text().encode("utf-16")
    assert leastaction.inspect(wide).row_count == 1500


def check_dashboard(url: str) -> None:
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for path, mark in [("/", b"<title>"), ("/lib/katex/katex.min.js", b"katex")]:
        with direct.open(url + path, timeout=60) as response:
            assert mark in response.read()


def check_scripts() -> None:
    fit = [
        f"{SCRIPTS}/leastaction",
        "fit",
        "--json",
        "-q",
        str(leastaction.example("pendulum.csv")),
    ]
    assert json.loads(subprocess.check_output(fit))["result"]["verdict"] == "VERDICT_LAW_FOUND"
    flags = "--listen 127.0.0.1:0 --http 127.0.0.1:0 --metrics off --store :temporary: --ready-fd 1"
    serve = [str(SCRIPTS / "leastaction-server"), *flags.split(), "--log-level", "error"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout
            check_dashboard("http://" + json.loads(server.stdout.readline())["http"])
        finally:
            server.terminate()
    assert server.returncode == 0


if __name__ == "__main__":
    check_libraries()
    check_dashboard(leastaction.dashboard().url)
    check_scripts()
    check_fits()
