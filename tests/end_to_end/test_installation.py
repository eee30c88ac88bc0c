"""The product as it is installed, away from the checkout."""

import shutil
import subprocess
import urllib.request

import pytest

from support import servers
from support.servers import BIN, ROOT, Server, clean_environment

BUILD = BIN.parent
pytestmark = pytest.mark.skipif(BUILD.name != "build", reason="only the plain build is installed")


def run(*command, **options):
    return subprocess.check_output(command, text=True, env=clean_environment(), **options)


def from_package(folder):
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder, cwd=folder)
    (package,) = folder.glob("*.deb")
    assert "libgrpc++" in run("dpkg-deb", "--field", package, "Depends")
    run("dpkg-deb", "--extract", package, folder / "root")
    return folder / "root" / "usr"


def from_git_url(folder):
    """The last commit, built in a clone that is then removed."""
    if not (ROOT / ".git").exists():
        pytest.skip("this is no git checkout")
    clone = folder / "clone"
    run("git", "clone", "--quiet", ROOT.as_uri(), clone)
    # With the options of scripts/test, ccache has the objects already.
    run("cmake", "-B", "build", "-G", "Ninja", "-DLEASTACTION_WERROR=ON", cwd=clone)
    run("cmake", "--build", "build", "--parallel", "2", cwd=clone)
    run("cmake", "--install", "build", "--prefix", folder / "root", cwd=clone)
    shutil.rmtree(clone)
    return folder / "root"


@pytest.fixture(params=[from_package, from_git_url])
def prefix(request, tmp_path_factory):
    return request.param(tmp_path_factory.mktemp("installed"))


@pytest.mark.timeout(1800)
def test_an_installation_fits_serves_completes_and_links(prefix, tmp_path, monkeypatch):
    example = prefix / "share/leastaction/examples/pendulum.csv"
    assert "cos(theta)" in run(prefix / "bin/leastaction", "fit", "-q", example, cwd=tmp_path)
    assert (prefix / "include/leastaction/v1/service.proto").exists()

    monkeypatch.setattr(servers, "BIN", prefix / "bin")
    with Server(tmp_path, cwd=tmp_path) as server:
        for path, mark in [("/", b"<title>"), ("/lib/katex/katex.min.js", b"katex")]:
            with urllib.request.urlopen(server.url + path) as response:
                assert mark in response.read()

    def complete(*words):
        script = 'source "$1"; COMP_WORDS=("${@:2}"); COMP_CWORD=$(($# - 2)); _leastaction "$2"'
        completion = prefix / "share/bash-completion/completions/leastaction"
        command = ["bash", "-c", script + '; echo "${COMPREPLY[@]}"', "-", completion]
        return run(*command, prefix / "bin/leastaction", *words).split()

    assert complete("pre") == ["predict"]
    assert complete("fit", "--as") == ["--as-published"]
    assert complete("fit", "--search", "g") == ["genetic"]

    consumer = tmp_path / "consumer"
    source = ROOT / "examples/consumer"
    run("cmake", "-S", source, "-B", consumer, "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", consumer)
    assert "cos(theta)" in run(consumer / "consumer", input=example.read_text())


def test_each_installed_header_finds_what_it_includes(tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path, "--component", "development")
    include = tmp_path / "include/leastaction"
    headers = list(include.rglob("*.h"))
    assert include / "core/discover.h" in headers
    run("c++", "-std=c++20", "-MM", f"-I{include}", *headers, cwd=tmp_path)
