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


def _panels(count: int) -> tuple[Figure, list[Axes]]:
    figure = pyplot.figure(figsize=(9, 0.9 + 1.7 * count), layout="constrained")
    return figure, [figure.add_subplot(count, 1, 1 + i) for i in range(count)]


def _motion(result: Message) -> Figure:
    if not result.traces:
        raise Error("the result has no forecast to draw", "FAILED_PRECONDITION")
    traces = result.traces[: max(1, _MOST_PANELS // len(result.traces[0].curves))]
    curves = [(trace, curve) for trace in traces for curve in trace.curves]
    units = {coordinate.name: coordinate.unit for coordinate in result.reading.coordinates}
    figure, panels = _panels(len(curves))
    for axes, (trace, curve) in zip(panels, curves, strict=True):
        _draw(axes, trace, curve, units.get(curve.coordinate, ""))
    return figure


def _torques(torques: Message) -> Figure:
    figure, panels = _panels(len(torques.joints))
    times = np.array(torques.times)
    for axes, joint in zip(panels, torques.joints, strict=True):
        axes.plot(times, np.array(joint.measured), color="#9aa5b1", linewidth=3, label="data")
        axes.plot(times, np.array(joint.model), color="#d1495b", linewidth=1, label="held out")
        axes.set_ylabel(f"torque of {joint.coordinate}", parse_math=False)
        axes.margins(x=0)
    return figure


def plot(result: Message, path: FilePath | None) -> Figure:
    figure = _torques(result.torques) if result.torques.joints else _motion(result)
    figure.axes[-1].set_xlabel("time (s)")
    figure.legend(
        *figure.axes[0].get_legend_handles_labels(),
        loc="outside upper right",
        ncols=3,
        frameon=False,
    )
    figure.suptitle(enum_words(result, "verdict"), x=0.01, ha="left", fontweight="bold")
    if path is not None:
        figure.savefig(path)
    if path is not None or in_notebook():
        pyplot.close(figure)  # A notebook shows what is returned, and would show it twice.
    return figure
