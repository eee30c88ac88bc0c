"""Copies programs with the shared libraries that they need, and those libraries' licences."""

import os
import re
import shutil
import subprocess
from collections.abc import Iterable
from pathlib import Path

# The system's own, as are the iconv and name-service modules that these load.
GLIBC = re.compile(r"(ld-linux.*|lib(anl|c|dl|m|mvec|pthread|resolv|rt|util))\.so\.\d+")


def _run(*command: str | Path) -> str:
    environment = {k: v for k, v in os.environ.items() if not k.startswith("LD_")}
    return subprocess.check_output(command, text=True, env=environment | {"LC_ALL": "C"})


def _needed(program: Path) -> dict[str, Path]:
    """By soname, with those that the libraries need in turn."""
    found = dict(re.findall(r"^\s*(\S+) => (.*?)(?: \(0x\w+\))?$", _run("ldd", program), re.M))
    if missing := [name for name, path in found.items() if path == "not found"]:
        raise RuntimeError(f"{program} needs {', '.join(missing)}, which this system lacks")
    return {name: Path(path) for name, path in found.items() if not GLIBC.fullmatch(name)}


def bundle(programs: Iterable[Path], folder: Path) -> list[Path]:
    """Fills bin and lib in `folder`, and returns the libraries' originals."""
    libraries: dict[str, Path] = {}
    for name in ("bin", "lib"):
        (folder / name).mkdir()
    for program in programs:
        copy = folder / "bin" / program.name
        _run("strip", "-o", copy, program)
        libraries |= _needed(copy)
        # Unlike RUNPATH, RPATH also serves the libraries, and outranks LD_LIBRARY_PATH.
        _run("patchelf", "--force-rpath", "--set-rpath", "$ORIGIN/../lib", copy)
    for name, original in libraries.items():
        copy = Path(shutil.copyfile(original, folder / "lib" / name))
        if _run("patchelf", "--print-rpath", copy).strip():
            _run("patchelf", "--force-rpath", "--set-rpath", "$ORIGIN", copy)
    for program in (folder / "bin").iterdir():
        if outside := [p for p in _needed(program).values() if not p.is_relative_to(folder)]:
            raise RuntimeError(f"{program.name} still loads {outside[0]}")
    return list(libraries.values())


def packages_of(files: Iterable[Path]) -> set[str]:
    """The Debian packages that hold the files."""
    # dpkg knows a file under /lib or /usr/lib, which are one folder.
    patterns = ["*" + str(file.resolve()).removeprefix("/usr") for file in files]
    return {line.partition(":")[0] for line in _run("dpkg-query", "-S", *patterns).splitlines()}


def copy_licences(packages: Iterable[str], folder: Path) -> None:
    """Each package's copyright file, the common texts that those cite, and where the source is."""
    names = sorted(packages)
    shutil.copytree("/usr/share/common-licenses", folder / "common-licenses")
    for name in names:
        shutil.copyfile(f"/usr/share/doc/{name}/copyright", folder / f"{name}.copyright")
    sources = _run(
        "dpkg-query", "-W", "-f", "${Package} ${source:Package}=${source:Version}\n", *names
    )
    heading = "# Debian's packages in this wheel, and what `apt-get source` takes for each.\n"
    (folder / "SOURCES").write_text(heading + sources)
