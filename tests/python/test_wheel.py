"""The package as pip installs it. packaging/try-wheel does so in a root without our packages."""

import os
import site
import subprocess
import sys
import venv

import pytest

from support.cli import output
from support.servers import BIN, ROOT

pytestmark = [
    pytest.mark.skipif(BIN.parent.name != "build", reason="only the plain build is installed"),
    pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this is no git checkout"),
]
BESIDE_STUBS = """
import leastaction
from leastaction.v1 import model_pb2
assert leastaction.Verdict.LAW_FOUND and model_pb2.VERDICT_LAW_FOUND
"""


@pytest.mark.timeout(900)
def test_an_installation_from_a_git_url_fits_a_workbook_and_serves_the_dashboard(tmp_path):
    venv.create(tmp_path / "venv")
    python = tmp_path / "venv/bin/python"
    [packages] = tmp_path.glob("venv/lib/*/site-packages")
    # The dependencies are the tests' own, so that nothing is fetched.
    (packages / "tests.pth").write_text("\n".join(site.getsitepackages()))

    def run(*command, **settings):
        environment = {"PATH": "/usr/bin", "HOME": str(tmp_path), **settings}
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    install = ["install", "--no-build-isolation", "--no-deps", "--no-index", f"git+{ROOT.as_uri()}"]
    run(python, "-m", "pip", *install, LEASTACTION_PROGRAMS=str(BIN), PATH=os.environ["PATH"])
    assert "LAW FOUND" in run(python, ROOT / "packaging/wheel/check_installed.py")

    [about] = packages.glob("leastaction-*.dist-info")
    assert about.name == f"leastaction-{output('--version').strip()}.dist-info"
    assert "py3-none-manylinux_2_36_x86_64" in (about / "WHEEL").read_text()
    for name in ("py.typed", "licenses/libtbb12.copyright", "licenses/uplot.copyright"):
        assert (packages / "leastaction" / name).exists()

    # A program that has its own stubs of the API goes on working.
    stubs = [f"-I{ROOT / 'proto'}", "--python_out=.", *(ROOT / "proto").rglob("*.proto")]
    run(sys.executable, "-m", "grpc_tools.protoc", *stubs)
    run(python, "-c", BESIDE_STUBS)
