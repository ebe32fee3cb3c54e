"""Khan et al.'s systems for the ends of fuzzy prey and predator, and their linearisation."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike

from ..models import harvesting
from ..models.model import Model, unknown
from ..solvers import inputs
from ..solvers.result import Solution, stopped
from .triangular import triangular

STATES = ("xl", "xu", "yl", "yu")

# Every row is (one end of the species) * (its growth per head). A row is written as the end, l or
# u, taken for: that factor, r, the crowding b/k, the crowding population, the coupling b, and the
# other species.
_PRINTED = {
    3: "lluuuu uullll lluull uulluu",
    4: "lluuul uulllu uullll lluuuu",
    5: "uullll lluuuu lluuuu uullll",
    6: "uullll llllll uullll lluuuu",
    12: "lluuuu uullll lluull uulluu",
    13: "lluuul uulllu uulluu lluull",
    14: "uullll lluuuu lluulu uullul",
    15: "uulllu llllul uulluu lluull",
}
_MENDED_XU = {6: "lluuuu", 15: "lluuul"}
_ROLES = {"x": ("r1", "b11 k1", "x", "b12", "y"), "y": ("r2", "b22 k2", "y", "b21", "x")}

_FUZZY = {
    "r1": (2.5, 2.6, 2.7),
    "r2": (3, 3.3, 3.5),
    "b11": (0.2, 0.3, 0.6),
    "b12": (0.3, 0.6, 0.7),
    "b21": (0.1, 0.3, 0.5),
    "b22": (0.6, 0.8, 0.9),
    "k1": (50, 55, 60),
    "k2": (30, 35, 40),
}
_CRISP = {"q1": 0.2, "q2": 0.5, "E": 11}


def _row(species: str, ends: str) -> tuple[sp.Symbol, sp.Expr]:
    """A row's leading factor and its right-hand side."""
    chosen = {
        sp.Symbol(name): sp.Symbol(name + end)
        for names, end in zip(_ROLES[species], ends[1:], strict=True)
        for name in names.split()
    }
    factor = sp.Symbol(species + ends[0])
    return factor, factor * harvesting.PER_HEAD[sp.Symbol(species)].xreplace(chosen)


class FghSystem:
    """One of Khan et al.'s four-equation systems for ``xl, xu, yl, yu`` at one cut.

    Parameters
    ----------
    number : int
        The paper's equation number: 3 to 6, or 12 to 15.
    cut : float
        The membership level, from 0 to 1.
    y0 : pair
        The fuzzy starts of the prey and of the predator.
    as_printed : bool
        As printed, row ``xu`` of (6) and (15) takes lower ends where the mirror image of row ``xl``
        takes upper ones. By default that row is the mirror image, which for (15) gives the paper's
        tables. The other systems are always as printed.
    **params
        Triples for `r1`, `r2`, `b11`, `b12`, `b21`, `b22`, `k1`, `k2`, and numbers for `q1`, `q2`,
        `E`. The defaults are those of the paper's Table 1.

    Attributes
    ----------
    model : Model
        The Caputo system. Its parameters are the ends, such as ``r1l`` and ``r1u``.
    start : ndarray
        The cut of `y0`.

    Examples
    --------
    >>> system = fm.fuzzy.FghSystem(12, cut=0.6)
    >>> system.start
    array([0.42, 0.66, 0.46, 0.58])
    >>> caputo = fm.solve(system.model, (0, 1), system.start, 0.95, t_eval=[1])
    >>> linearised = system.solve_linearised((0, 1), 0.95, t_eval=[1])
    >>> bool(abs(caputo.y - linearised.y).max() < 0.02)
    True
    """

    def __init__(
        self,
        number: int,
        cut: float,
        y0: Sequence[Any] = ((0.3, 0.5, 0.9), (0.4, 0.5, 0.7)),
        *,
        as_printed: bool = False,
        **params: Any,
    ) -> None:
        if number not in _PRINTED:
            raise ValueError(f"number must be one of {list(_PRINTED)}; got {number!r}")
        if np.isscalar(y0) or len(y0) != 2:
            raise ValueError(f"y0 must hold the prey's start and the predator's; got {y0!r}")
        for name in set(params) - {*_FUZZY, *_CRISP}:
            raise ValueError(unknown("parameter", name, [*_FUZZY, *_CRISP]))
        rows = _PRINTED[number].split()
        if not as_printed:
            rows[1] = _MENDED_XU.get(number, rows[1])
        self._rows = {
            sp.Symbol(state): _row(state[0], ends) for state, ends in zip(STATES, rows, strict=True)
        }
        values = {name: params.get(name, default) for name, default in _CRISP.items()}
        for name, default in _FUZZY.items():
            ends = triangular(name, params.get(name, default)).cut(cut)
            values[name + "l"], values[name + "u"] = ends
        self.model = Model({state: row for state, (_, row) in self._rows.items()}, values)
        self.start = np.array([triangular("y0", value).cut(cut) for value in y0]).ravel()

    def linearised(self, order: float) -> Model:
        """The ordinary equations that the paper gets from ``p**order ≈ order * p + 1 - order``.

        Row F becomes ``(F - (1 - order) * (v - v0)) / order``. As printed, v is the row's leading
        factor and v0 is the start of the end opposite to the row's own.
        """
        if inputs.positive(order, "order", "order=0.95") > 1:
            raise ValueError(f"the linearisation needs an order up to 1; got {order!r}")
        sigma, starts = sp.Symbol("sigma"), [sp.Symbol(f"{state}0") for state in STATES]
        equations = {
            state: (row - (1 - sigma) * (factor - starts[i ^ 1])) / sigma
            for i, (state, (factor, row)) in enumerate(self._rows.items())
        }
        values = dict(zip([sigma, *starts], [order, *self.start], strict=True))
        return Model(equations, {**self.model.params, **values})

    def solve_linearised(
        self,
        t_span: ArrayLike,
        order: float,
        *,
        t_eval: ArrayLike | None = None,
        limit: float = 1e8,
        max_steps: int = 20_000,
    ) -> Solution:
        """Integrate `linearised` by SciPy's RK45, at a relative tolerance of 1e-9.

        Raises SolverError, with the part computed, when a value exceeds `limit` in size or the
        steps run out.
        """
        from scipy.integrate import RK45

        model = self.linearised(order)
        p = inputs.problem(t_span, self.start, order, None)
        wanted = None if t_eval is None else inputs.output_times(t_eval, p)
        stepper = RK45(model, p.t0, p.y0, p.t1, rtol=1e-9, atol=1e-12)
        t = [p.t0] if wanted is None else wanted[wanted <= p.t0].tolist()
        y, steps, cause = [p.y0] * len(t), 0, ""
        while stepper.status == "running" and not cause:
            reached, steps = stepper.t, steps + 1
            if stepper.step() or not np.abs(stepper.y).max() <= limit:
                cause = f"the solution blows up (past {limit:g})"
                break
            reached = stepper.t
            end = np.inf if stepper.status == "finished" else reached
            new = (
                [reached] if wanted is None else wanted[len(t) : wanted.searchsorted(end, "right")]
            )
            if len(new):
                t.extend(new)
                y.extend(stepper.dense_output()(new).T)
            if steps >= max_steps and stepper.status == "running":
                cause = "the step budget is spent; raise max_steps"
        solution = Solution(np.array(t), np.reshape(y, (-1, 4)).T, steps)
        if cause:
            raise stopped(cause, reached, solution)
        return solution
