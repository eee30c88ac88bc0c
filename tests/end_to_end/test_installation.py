"""The product as it is installed, away from the checkout."""

import subprocess
import urllib.request

import pytest

from support import servers
from support.servers import BIN, ROOT, Server, clean_environment

BUILD = BIN.parent
pytestmark = pytest.mark.skipif(BUILD.name != "build", reason="only the plain build is installed")


def run(*command, **options):
    return subprocess.check_output(command, text=True, env=clean_environment(), **options)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """The Debian package, unpacked."""
    folder = tmp_path_factory.mktemp("package")
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder, cwd=folder)
    (package,) = folder.glob("*.deb")
    assert "libgrpc++" in run("dpkg-deb", "--field", package, "Depends")
    run("dpkg-deb", "--extract", package, folder / "root")
    return folder / "root" / "usr"


def test_the_package_fits_serves_completes_and_links(prefix, tmp_path, monkeypatch):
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
