"""The data against the model."""

from __future__ import annotations

import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ._api import Message, enum_words
from ._errors import Error
from ._options import FilePath
from ._progress import in_notebook

_MOST_PANELS = 8


def _draw(axes: Axes, trace: Message, curve: Message, unit: str) -> None:
    times, model = np.array(trace.times), np.array(curve.model)
    axes.plot(times, np.array(curve.positions), color="#9aa5b1", linewidth=3, label="data")
    # A forecast that runs away must not flatten the data.
    axes.set_ylim(axes.get_ylim())
    if len(model):
        free = times >= trace.validation_start
        axes.plot(times[~free], model[~free], color="#1f6fb2", linewidth=1, label="fit")
        axes.plot(times[free], model[free], color="#d1495b", linewidth=1.2, label="free forecast")
    axes.set_ylabel(curve.coordinate + (f" ({unit})" if unit else ""), parse_math=False)
    axes.set_title(trace.name, loc="right", fontsize="small", parse_math=False)
    axes.margins(x=0)


def plot(result: Message, path: FilePath | None) -> Figure:
    if not result.traces:
        raise Error("the result has no forecast to draw", "FAILED_PRECONDITION")
    traces = result.traces[: max(1, _MOST_PANELS // len(result.traces[0].curves))]
    panels = [(trace, curve) for trace in traces for curve in trace.curves]
    units = {coordinate.name: coordinate.unit for coordinate in result.reading.coordinates}
    figure, grid = pyplot.subplots(
        len(panels), figsize=(9, 0.9 + 1.7 * len(panels)), layout="constrained", squeeze=False
    )
    for axes, (trace, curve) in zip(grid[:, 0], panels, strict=True):
        _draw(axes, trace, curve, units.get(curve.coordinate, ""))
    grid[-1, 0].set_xlabel("time (s)")
    figure.legend(
        *grid[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=3, frameon=False
    )
    figure.suptitle(enum_words(result, "verdict"), x=0.01, ha="left", fontweight="bold")
    if path is not None:
        figure.savefig(path)
    if path is not None or in_notebook():
        pyplot.close(figure)  # A notebook shows what is returned, and would show it twice.
    return figure
