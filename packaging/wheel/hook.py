"""Hatchling's build hook: adds the programs, their libraries and the API to the Python package.

LEASTACTION_PROGRAMS names a build's bin folder. Without it, the programs are built in build/.
"""

import os
import platform
import re
import runpy
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = ("leastaction", "leastaction-server", "leastaction-unpack")
# Compiled into the programs, from headers or as the dashboard's files.
EMBEDDED = {"fonts-katex", "libboost1.74-dev", "libcli11-dev", "libeigen3-dev", "libjs-katex"}
# With the folder and the options of scripts/quickstart, ccache has the objects already.
BUILD = """
source scripts/common.sh
sudo() { echo "pip does not call sudo: run scripts/wheel in a clone instead." >&2; return 1; }
need_build_tools
build build -DLEASTACTION_WERROR=ON -- "$@"
"""


def built_programs() -> Path:
    if given := os.environ.get("LEASTACTION_PROGRAMS"):
        return (ROOT / given).resolve()
    subprocess.run(["bash", "-c", BUILD, "build", *PROGRAMS], cwd=ROOT, check=True)
    return ROOT / "build" / "bin"


def uplot_licence(build: Path) -> Path:
    cache = (build / "CMakeCache.txt").read_text()
    return Path(re.findall(r"^UPLOT_DIR:\w+=(.*)", cache, re.M)[0]).parent / "LICENSE"


def assemble(programs: Path, folder: Path) -> None:
    if missing := [name for name in PROGRAMS if not (programs / name).is_file()]:
        raise RuntimeError(f"{programs} has no {missing[0]}; see LEASTACTION_PROGRAMS")
    # Hatchling loads this file by its path, so there is nothing to import from.
    libraries = runpy.run_path(str(Path(__file__).with_name("libraries.py")))
    files = runpy.run_path(str(ROOT / "client/python/leastaction/_files.py"))
    originals = libraries["bundle"]([programs / name for name in PROGRAMS], folder)
    libraries["copy_licences"](libraries["packages_of"](originals) | EMBEDDED, folder / "licenses")
    shutil.copyfile(uplot_licence(programs.parent), folder / "licenses" / "uplot.copyright")
    (folder / "api.binpb").write_bytes(files["describe_api"](ROOT))
    shutil.copytree(ROOT / "proto/leastaction/v1", folder / "v1")
    shutil.copytree(ROOT / "examples/data", folder / "examples")


class Hook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            raise RuntimeError("to work on the package, put client/python on PYTHONPATH instead")
        self._scratch = tempfile.TemporaryDirectory()
        folder = Path(self._scratch.name).resolve()
        assemble(built_programs(), folder)
        build_data["force_include"][str(folder)] = "leastaction"
        build_data["pure_python"] = False
        # Nothing links to Python, and nothing needs a newer glibc than this system's.
        glibc = platform.libc_ver()[1].replace(".", "_")
        build_data["tag"] = f"py3-none-manylinux_{glibc}_{platform.machine()}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
