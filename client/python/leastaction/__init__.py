"""Finds the Lagrangian behind a recorded motion.

law = leastaction.fit("run.xlsx")
law.lagrangian, law.modes, law.verdict
"""

from importlib import import_module
from pkgutil import extend_path
from typing import TYPE_CHECKING

# Stubs that users generate from the .proto files are leastaction.v1, in a folder of their own.
__path__ = extend_path(__path__, __name__)

if TYPE_CHECKING:
    from ._public import *  # noqa: F403
else:
    # On first use, so that the console scripts start without NumPy and gRPC.
    def __getattr__(name):
        if name == "__all__" or not name.startswith("_"):
            public = import_module("._public", __name__)
            if name == "__all__" or name in public.__all__:
                return getattr(public, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return __getattr__("__all__")
