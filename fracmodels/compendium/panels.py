"""Panels of the trajectory figures, with equilibria and mishaps marked."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FixedLocator

from ..plotting import MARKERS, colour
from ..stability import Equilibrium
from .trajectories import Trajectory

_EVENTS = {"ends cross": "D", "turns negative": "v", "stops": "X"}


def _mark(ax: Axes, x: Any, y: Any, event: str, face: Any) -> None:
    look: Any = {"color": "k", "markeredgewidth": 0.6, "ms": 5.5}
    ax.plot(x, y, _EVENTS[event], markerfacecolor=face, zorder=5, **look)
    ax.plot([], [], _EVENTS[event], markerfacecolor="w", label=event, **look)


def _lines(ax: Axes, runs: Mapping[float, Trajectory], across: int | None, up: int) -> None:
    for i, (order, whole) in enumerate(runs.items()):
        run = whole.readable()
        x, y = run.t if across is None else run.y[across], run.y[up]
        ax.plot(x, y, color=colour(i), linewidth=1.1, label=f"order {order:g}", zorder=3 - i / 100)
        if across is not None:
            ax.plot(x[:1], y[:1], "+", color="k", label="start", zorder=4)
        if run.failure:
            _mark(ax, x[-1:], y[-1:], "stops", colour(i))


def series(
    ax: Axes,
    runs: Mapping[float, Trajectory],
    marked: Mapping[str, Equilibrium],
    names: Sequence[str],
    state: int,
) -> None:
    """One state against time, with its level at each marked equilibrium."""
    _lines(ax, runs, None, state)
    for e in marked.values():
        ax.axhline(e.point[state], color="k", linestyle=":", linewidth=1, label="equilibrium level")
    if any(run.y[state].min() < 0 for run in runs.values()):
        ax.axhline(0, color="0.7", linewidth=0.8, zorder=0)
    ax.set(xlabel="t", ylabel=names[state])


def phase(
    ax: Axes,
    runs: Mapping[float, Trajectory],
    marked: Mapping[str, Equilibrium],
    names: Sequence[str],
    across: int,
    up: int,
) -> None:
    """One state against another."""
    _lines(ax, runs, across, up)
    for (label, e), marker in zip(marked.items(), itertools.cycle(MARKERS)):
        face = "k" if marker == "o" else "w"
        ax.plot(*e.point[[across, up]], marker, color="k", mfc=face, ms=4.5, label=label, zorder=4)
    ax.set(xlabel=names[across], ylabel=names[up])


def events(run: Trajectory) -> dict[str, float]:
    """When the ends xl, xu, yl, yu first cross, turn negative and stop; infinite if never."""
    crossed = run.y[::2] - run.y[1::2] > 1e-7 * (1 + np.abs(run.y[::2]))
    times = run.first(crossed), run.first(run.y < -1e-9), run.t[-1] if run.failure else np.inf
    return dict(zip(_EVENTS, times, strict=True))


def ends(ax: Axes, run: Trajectory, curve: Any, **style: Any) -> None:
    """One end against time, by its index, or any pair of arrays along a run of the four ends.

    The line turns faint where the ends cross, and finishes where one turns negative or the run
    stops. Both places are marked.
    """
    x, y = (run.t, run.y[curve]) if isinstance(curve, int) else curve
    times = events(run)
    last = min(times["turns negative"], times["stops"])
    drawn, valid = run.t <= last, run.t <= min(times.values())
    ax.plot(x[valid], y[valid], **style)
    style.update(alpha=0.5, label=None)
    ax.plot(x[drawn], y[drawn], **style)
    for event, time in times.items():
        if time <= last and np.isfinite(time):
            _mark(ax, x[run.t == time], y[run.t == time], event, style["color"])


def wide_scale(ax: Axes) -> None:
    """For curves that rise high, a vertical scale that is linear near 0 and logarithmic beyond."""
    if ax.get_ylim()[1] > 5:
        ax.set_yscale("asinh", linear_width=0.7)
        ax.yaxis.set_major_locator(FixedLocator([-10, -1, 0, *10.0 ** np.arange(9)]))
        ax.yaxis.set_major_formatter("{x:g}")
        ax.minorticks_off()
        ax.autoscale_view()
