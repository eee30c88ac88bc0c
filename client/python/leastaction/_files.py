"""Where the package's other files are, in a wheel or in a checkout."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
_CHECKOUT = PACKAGE.parent.parent.parent


def describe_api(checkout: Path) -> bytes:
    """The .proto files as a descriptor set, which any version of protobuf reads."""
    command = ["protoc", "--include_imports", "--descriptor_set_out=/dev/stdout"]
    return subprocess.check_output(
        [*command, "leastaction/v1/service.proto"], cwd=checkout / "proto"
    )


def api_description() -> bytes:
    packed = PACKAGE / "api.binpb"
    return packed.read_bytes() if packed.exists() else describe_api(_CHECKOUT)


def examples() -> Path:
    packed = PACKAGE / "examples"
    return packed if packed.exists() else _CHECKOUT / "examples" / "data"


def program(name: str) -> str:
    """The wheel's own program; in a checkout, the one on the PATH or else in build/bin."""
    packed = PACKAGE / "bin" / name
    if packed.exists():
        return str(packed)
    return shutil.which(name) or str(_CHECKOUT / "build" / "bin" / name)


def _become(name: str) -> None:
    path = str(PACKAGE / "bin" / name)
    # Python ignores these, and the program would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    os.execv(path, [path, *sys.argv[1:]])


def run_client() -> None:
    _become("leastaction")


def run_server() -> None:
    _become("leastaction-server")
