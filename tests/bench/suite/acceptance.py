"""The acceptance cases in ../shared, as commands that can be timed."""

import hashlib
import importlib
import json
import sys
from dataclasses import dataclass
from pathlib import Path

from bench.suite.processes import measure
from bench.suite.product import verdict
from bench.suite.settings import Settings
from support.servers import BIN, SHARED, clean_environment

FOLDER = SHARED / "acceptance"
TIMEOUT_SECONDS = 300


@dataclass(frozen=True)
class Timing:
    seconds: float  # Of the whole process.
    verdict: str


@dataclass(frozen=True)
class Case:
    name: str
    arguments: list[str]

    def limited(self, seconds: float) -> "Case":
        """With this time limit, in place of any that it has."""
        arguments = list(self.arguments)
        if "--time-limit" in arguments:
            at = arguments.index("--time-limit")
            del arguments[at : at + 2]
        return Case(self.name, [*arguments, "--time-limit", str(seconds)])

    def run(self, binaries: Path = BIN) -> Timing:
        command = [binaries / "leastaction", "fit", *self.arguments, "--json", "--quiet"]
        output, usage = measure(command, clean_environment(), TIMEOUT_SECONDS)
        return Timing(usage.seconds, verdict(json.loads(output)["result"]))


def _definitions() -> dict:
    # The folder is not ours to write in, and its modules import each other by their bare names.
    sys.dont_write_bytecode = True
    if str(FOLDER) not in sys.path:
        sys.path.append(str(FOLDER))
    modules = [importlib.import_module(name) for name in ("cases", "field")]
    return {case.name: case for module in modules for case in module.CASES}


def names(*groups: str) -> list[str]:
    return [name for name in _definitions() if name.partition("/")[0] in groups]


def case(name: str, settings: Settings) -> Case:
    """Its files are kept between runs, as simulating them takes longer than fitting them."""
    sources = b"".join(path.read_bytes() for path in sorted(FOLDER.glob("*.py")))
    version = hashlib.sha256(bytes(FOLDER) + sources).hexdigest()[:16]
    folder, definition = settings.cache / f"acceptance-{version}" / name, _definitions()[name]
    if not (listing := folder / "files.json").exists():
        folder.mkdir(parents=True, exist_ok=True)
        listing.write_text(json.dumps(definition.inputs(folder)))
    return Case(name, [*json.loads(listing.read_text()), *definition.flags.split()])
