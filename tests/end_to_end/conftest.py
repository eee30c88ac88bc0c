"""Servers, stores and recordings. Each pytest process has its own, on free ports."""

from contextlib import ExitStack
from itertools import count

import pytest

pytest.register_assert_rewrite("support.cli", "support.web")

from support.rpc import Rpc  # noqa: E402
from support.servers import Postgres, Server  # noqa: E402
from support.stores import Store  # noqa: E402
from support.systems import PENDULUM  # noqa: E402
from support.web import Web  # noqa: E402


@pytest.fixture(scope="session")
def postgres():
    with Postgres(fsync=False) as cluster:
        yield cluster


@pytest.fixture(params=["sqlite", "postgresql"])
def store(request, tmp_path):
    """An empty store of each kind."""
    if request.param == "sqlite":
        return Store(str(tmp_path / "store.db"))
    return request.getfixturevalue("shared_store")


@pytest.fixture
def shared_store(postgres):
    return Store(postgres.new_database(), postgres)


@pytest.fixture
def start(tmp_path):
    """Starts servers that end with the test, which fails if one of them has crashed."""
    numbers = count()
    with ExitStack() as servers:

        def start_server(*flags, store=None, **options):
            folder = tmp_path / f"server{next(numbers)}"
            location = store and store.location
            return servers.enter_context(Server(folder, *flags, store=location, **options))

        yield start_server


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """For tests that need no settings of their own, and leave no job running."""
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture(scope="session")
def web(server):
    return Web(server.http)


@pytest.fixture(scope="session")
def rpc(server):
    return Rpc(server.grpc)


@pytest.fixture(scope="session")
def remote(server):
    """The client's flags for that server."""
    return ("--server", server.grpc)


@pytest.fixture(scope="session")
def swing(tmp_path_factory):
    """A short recording of PENDULUM, which is quick to fit."""
    path = tmp_path_factory.mktemp("data") / "swing.csv"
    return PENDULUM.record(path, [[2, 0]], seconds=16, step=0.04, noise=1e-3)


@pytest.fixture(scope="session")
def swing_job(web, swing):
    return web.finish(web.fit(swing))
