"""A picture of levels over time."""

import math

import numpy as np
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from truespin.cli.trend_view import Points
from truespin.errors import InputError
from truespin.standards.vibration import ALERT_RATIO
from truespin.units.vibration import is_decibels

_MOST_POINTS = 24


def trend_figure(points: Points) -> Figure:
    if len(points) > _MOST_POINTS:
        raise InputError(f"A plot holds up to {_MOST_POINTS} points. Choose them with --point.")
    figure = Figure(figsize=(10, 1 + 2 * len(points)), layout="constrained")
    panels = figure.subplots(len(points), sharex=True, squeeze=False)[:, 0]
    for axes, (history, result) in zip(panels, points, strict=True):
        dates = np.array([date.replace(tzinfo=None) for date in history.dates], "datetime64[s]")
        axes.plot(dates, history.levels, marker="o" if len(dates) < 60 else "", linewidth=1)
        axes.axhline(result.baseline, color="grey", linestyle=":", label="baseline")
        alert = ALERT_RATIO * result.baseline
        if is_decibels(history.unit):
            alert = result.baseline + 20 * math.log10(ALERT_RATIO)
        axes.axhline(alert, color="firebrick", linestyle="--", label=f"{ALERT_RATIO} times")
        axes.set(title=history.point, ylabel=history.unit, ylim=(0, None))
        axes.grid(alpha=0.3)
    locator = AutoDateLocator()  # type: ignore[no-untyped-call]
    formatter = ConciseDateFormatter(locator)  # type: ignore[no-untyped-call]
    panels[0].xaxis.set(major_locator=locator, major_formatter=formatter)
    panels[0].legend(fontsize="small", loc="lower right", ncols=2)
    return figure
