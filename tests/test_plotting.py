import matplotlib.pyplot as plt
import numpy as np
import sympy as sp

import fracmodels as fm
from fracmodels import plotting


def test_the_wedge_covers_exactly_the_unstable_eigenvalues():
    rng = np.random.default_rng(0)
    values = rng.normal(size=200) + 1j * rng.normal(size=200)
    for order in 0.3, 0.8, 1, 1.6:
        ax = plt.figure().gca()
        plotting.wedge(ax, {"all": values}, order)
        inside = (
            ax.patches[0].get_path().contains_points(np.column_stack([values.real, values.imag]))
        )
        assert inside.tolist() == [fm.stability.critical_order(v) < order for v in values]


def test_the_map_follows_a_known_boundary():
    x, y, p = sp.symbols("x y p")
    spiral = fm.Model({x: p * x - y, y: x + p * y}, {p: 0})  # eigenvalues p ± i
    ax, grid = plt.figure().gca(), np.linspace(0.1, 2, 9)
    plotting.stability_map(ax, spiral, "p", grid)
    np.testing.assert_allclose(ax.lines[0].get_ydata(), 2 / np.pi * np.arctan(1 / grid))
