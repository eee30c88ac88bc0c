"""The package's names."""

from ._arms import Joint, Measured, Torques
from ._errors import Error, InputError, Interrupted
from ._law import Law, Run
from ._model import Model
from ._options import FitOptions, ReadOptions, ServerOptions
from ._results import (
    Column,
    Coordinate,
    Forecast,
    Mode,
    Reading,
    Score,
    Shift,
    Standing,
    Term,
    Verdict,
)
from ._upload import Dataset
from ._verbs import Dashboard, dashboard, example, fit, inspect, load, upload

__all__ = [
    "Column",
    "Coordinate",
    "Dashboard",
    "Dataset",
    "Error",
    "FitOptions",
    "Forecast",
    "InputError",
    "Interrupted",
    "Joint",
    "Law",
    "Measured",
    "Mode",
    "Model",
    "ReadOptions",
    "Reading",
    "Run",
    "Score",
    "ServerOptions",
    "Shift",
    "Standing",
    "Term",
    "Torques",
    "Verdict",
    "dashboard",
    "example",
    "fit",
    "inspect",
    "load",
    "upload",
]
