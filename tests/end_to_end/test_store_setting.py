"""What --store may be. A mistake is refused, makes no file, and never shows a password."""

import subprocess

import pytest

from support.servers import BIN, clean_environment
from support.stores import Store
from support.web import Web

SECRET = "hidden-word"
ADDRESSES = ["--listen", "127.0.0.1:0", "--http", "off", "--metrics", "off"]


@pytest.fixture
def folder(tmp_path):
    """The server's working directory."""
    (tmp_path / "work").mkdir()
    return tmp_path / "work"


def refusal(folder, *flags, **variables):
    before = list(folder.iterdir())
    run = subprocess.run(
        [BIN / "leastaction-server", *ADDRESSES, *flags],
        capture_output=True,
        text=True,
        timeout=20,
        cwd=folder,
        env=clean_environment(**variables),
    )
    assert run.returncode in (1, 2)
    assert SECRET not in run.stdout + run.stderr
    assert list(folder.iterdir()) == before
    return run.stderr


def keywords(store):
    database = store.location.rsplit("/", 1)[1]
    port = store.postgres.port
    return f"host=127.0.0.1 port={port} user=test password={SECRET} dbname={database}"


@pytest.mark.parametrize("equals", ["=", " = "])
def test_libpqs_keyword_form_is_postgresql(equals, start, shared_store, folder):
    location = keywords(shared_store).replace("=", equals)
    server = start("--log-level", "debug", store=Store(location), cwd=folder)
    Web(server.http).post("/v1/datasets", b"1,2\n")
    assert not list(folder.iterdir())
    assert shared_store.count("datasets") == 1
    assert SECRET not in server.log()


def test_a_file_that_an_earlier_release_made_under_that_name_is_not_passed_over(
    shared_store, folder
):
    (folder / keywords(shared_store)).touch()
    assert "rename" in refusal(folder, "--store", keywords(shared_store))


@pytest.mark.parametrize("name", ["a=b.db", "./host=a.db", "runs 2=final.db"])
def test_a_path_with_an_equals_sign_is_still_a_file(name, start, folder):
    start(store=Store(name), cwd=folder)
    assert (folder / name).exists()


MISTAKES = {
    "another database": f"mysql://test:{SECRET}@127.0.0.1:{{port}}/test",
    "a driver's scheme": f"postgresql+psycopg://test:{SECRET}@127.0.0.1:{{port}}/test",
    "JDBC": f"jdbc:postgresql://127.0.0.1:{{port}}/test?password={SECRET}",
    "a bad escape": f"postgresql://test:{SECRET}%zz@127.0.0.1:{{port}}/test",
    "a bad keyword": f"host=127.0.0.1 port={{port}} pasword={SECRET}",
    "a space in the password": f"host=127.0.0.1 port={{port}} password=my {SECRET}",
}


@pytest.mark.parametrize("location", MISTAKES.values(), ids=MISTAKES)
def test_a_mistaken_address_is_refused_and_not_shown(location, folder, postgres):
    location = location.format(port=postgres.port)
    assert "--store" in refusal(folder, "--store", location)
    assert "--store" in refusal(folder, LEASTACTION_STORE=location)


def test_an_empty_value_is_refused(folder):
    assert "--store" in refusal(folder, "--store", "")
    assert "store" in refusal(folder, LEASTACTION_STORE="").lower()
