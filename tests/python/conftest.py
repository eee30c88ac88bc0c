"""The package from this checkout, with the built server as its private one."""

import os

import numpy as np
import pytest

import leastaction
from support.servers import BIN, ROOT, Server
from support.systems import PENDULUM


@pytest.fixture(scope="module", autouse=True)
def environment():
    """For this interpreter, and those that it starts."""
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("LEASTACTION_")]:
            patch.delenv(name)
        patch.setenv("PATH", str(BIN), prepend=os.pathsep)
        patch.setenv("PYTHONPATH", str(ROOT / "client/python"))
        patch.setenv("MPLBACKEND", "agg")
        yield


@pytest.fixture(scope="module")
def swing(tmp_path_factory):
    """A short recording of PENDULUM, with the columns t and theta."""
    path = tmp_path_factory.mktemp("data") / "swing.csv"
    return PENDULUM.record(path, [[2, 0]], seconds=16, step=0.04, noise=1e-3)


@pytest.fixture(scope="module")
def rows(swing):
    return np.loadtxt(swing, delimiter=",", skiprows=1)


@pytest.fixture(scope="module")
def law(environment, swing):
    return leastaction.fit(swing)


@pytest.fixture
def shared(tmp_path):
    with Server(tmp_path / "server") as server:
        yield server
