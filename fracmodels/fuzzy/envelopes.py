"""The range of crisp solutions over fuzzy parameters."""

import itertools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..models import Model
from ..solvers.inputs import reals
from ..sweeps import sweep
from .triangular import triangular

if TYPE_CHECKING:
    import pandas as pd

_MOST_FUZZY = 14


def envelope(
    model: Model,
    t_span: ArrayLike,
    y0: Sequence[Any],
    order: ArrayLike,
    params: Mapping[str, Any],
    *,
    cuts: ArrayLike = (0, 0.25, 0.5, 0.75, 1),
    t_eval: ArrayLike | None = None,
    samples: int = 64,
    seed: int = 0,
    **options: Any,
) -> "pd.DataFrame":
    """For each cut, the range of the crisp Caputo solutions over the box of parameters.

    The model is solved at every vertex of the box and at a seeded Sobol sample inside it. That is
    an **inner estimate**: each bound is attained by a solution, and the true range may be wider.
    The bands are nested, since a point of a higher cut's box lies in every lower cut's box too.

    Parameters
    ----------
    model, t_span, order
        As in `solve`.
    y0 : sequence
        For each state a number, a triple (low, peak, high) or a Triangular.
    params : mapping
        The fuzzy parameters, in the same forms. With n fuzzy values in all, at most 14, a cut
        costs ``2**n + samples`` solves.
    cuts : sequence of float
    t_eval : sequence, optional
        By default 201 evenly spaced times.
    samples, seed : int
        The size and the seed of the Sobol sample.
    **options
        Passed on to `sweep`.

    Returns
    -------
    DataFrame
        Columns ``cut``, ``t``, ``state``, ``low``, ``high`` and ``failed``: how many solves had
        stopped by then, and so are missing from the range.

    Examples
    --------
    >>> x, r = sp.symbols("x r")
    >>> decay = fm.Model({x: -r * x}, {r: 1})
    >>> band = fm.fuzzy.envelope(decay, (0, 1), [1], 1, {"r": (0, 1, 2)}, cuts=[0], t_eval=[1])
    >>> band[["low", "high"]].round(4).values  # exp(-2) and exp(0)
    array([[0.1353, 1.    ]])
    """
    import pandas as pd
    from scipy.stats import qmc

    if np.isscalar(y0) or len(y0) != len(model.names):
        raise ValueError(f"y0 must hold a number or a triple for each of {model.names}")
    if not isinstance(samples, int | np.integer) or samples < 0:
        raise ValueError(f"samples must be a whole number, 0 or more; got {samples!r}")
    numbers = [triangular(str(name), value) for name, value in params.items()]
    numbers += [triangular("y0", value) for value in y0]
    sides = [(0.0, 1.0) if n.low < n.high else (0.0,) for n in numbers]
    if sum(len(side) > 1 for side in sides) > _MOST_FUZZY:
        raise ValueError(f"the box has too many vertices: keep {_MOST_FUZZY} values fuzzy at most")
    sobol = qmc.Sobol(len(numbers), rng=seed).random_base2(int(samples - 1).bit_length())
    unit = np.vstack([list(itertools.product(*sides)), sobol[:samples]])
    levels = np.unique(reals(cuts, "cuts", "cuts=[0, 0.5, 1]"))[::-1]
    boxes = [np.array([n.cut(level) for n in numbers]).T for level in levels]
    if t_eval is None:
        span = reals(t_span, "t_span", "t_span=(0, 100)")
        t_eval = np.linspace(span[0], span[-1], 201)

    times, bands = reals(t_eval, "t_eval", "t_eval=[0, 1, 2]"), []
    low = high = np.full((times.size, len(model.names)), np.nan)
    failed = np.zeros(low.shape, dtype=int)
    for level, (left, right) in zip(levels, boxes, strict=True):
        points = np.unique(left + unit * (right - left), axis=0)
        table = pd.DataFrame(points[:, : len(params)], columns=list(map(str, params)))
        table["y0"] = list(points[:, len(params) :])
        runs = sweep(model, t_span, order=order, over=table, t_eval=times, **options)
        values = runs[list(model.names)].to_numpy().reshape(-1, *low.shape)
        low, high = np.fmin(low, np.fmin.reduce(values)), np.fmax(high, np.fmax.reduce(values))
        failed = failed + np.isnan(values).sum(axis=0)
        index = pd.MultiIndex.from_product([[level], times, model.names])
        columns = {"low": low.ravel(), "high": high.ravel(), "failed": failed.ravel()}
        bands.append(pd.DataFrame(columns, index).reset_index(names=["cut", "t", "state"]))
    return pd.concat(bands[::-1], ignore_index=True)
