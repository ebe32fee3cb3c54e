"""Reference problems with known solutions, and the textbook O(N²) forms of the methods."""

from math import gamma

import numpy as np
from pymittagleffler import mittag_leffler
from scipy.optimize import fsolve
from scipy.special import binom

FIXED = ["abm", "trapezoid", "gl"]
METHODS = ["adaptive", *FIXED]


def options(method, step=0.01):
    return {"method": method} | ({} if method == "adaptive" else {"step": step})


def ml(z, a, b=1.0):
    return mittag_leffler(np.asarray(z, dtype=float), float(a), float(b)).real


def decay(t, y, rate=1.0):
    return -rate * y


def diethelm(t, y, a):
    """The test problem of Diethelm, Ford and Freed."""
    forcing = 40320 * t ** (8 - a) / gamma(9 - a) + 9 / 4 * gamma(a + 1)
    forcing -= 3 * gamma(5 + a / 2) / gamma(5 - a / 2) * t ** (4 - a / 2)
    return forcing + (1.5 * t ** (a / 2) - t**4) ** 3 - np.abs(y) ** 1.5


def diethelm_exact(t, a):
    return (1.5 * t ** (a / 2) - t**4) ** 2


STIFF = np.array([[-10000.6, 0, 1.2], [-0.15, -0.28, -0.2], [1, -0.5, -1.8]])
_TERMS = [[(0.5, 0.5), (0.8, 1)], [(1, 1.5), (1, 2.5)], [(1, 2), (1, 2.5)]]


def stiff_exact(t):
    return np.array([1 + sum(c * t**p for c, p in row) for row in _TERMS])


def stiff(t, y):
    half = [sum(c * gamma(p + 1) / gamma(p + 0.5) * t ** (p - 0.5) for c, p in r) for r in _TERMS]
    return STIFF @ (y - stiff_exact(t)) + half


def brusselator(t, y):
    return np.array([1 - 4 * y[0] + y[0] ** 2 * y[1], 3 * y[0] - y[0] ** 2 * y[1]])


def direct(method, f, t, y0, order, dy0):
    """Every sum taken in full, from the published weights."""
    a, h = np.asarray(order, dtype=np.longdouble), t[1] - t[0]
    scale = h**a / np.array([gamma(x + 2) for x in order])
    taylor = y0 + np.outer(t - t[0], np.where(a > 1, dy0, 0))
    y, fs = np.array(taylor), np.zeros_like(taylor)
    fs[0] = f(t[0], y[0])
    lags = np.arange(1, t.size, dtype=np.longdouble)[:, None]
    hats = (lags + 1) ** (a + 1) - 2 * lags ** (a + 1) + (lags - 1) ** (a + 1)
    boxes = (a + 1) * (lags**a - (lags - 1) ** a)
    for n in range(1, t.size):
        if method == "gl":
            j = np.arange(n, 0, -1)[:, None]
            known = taylor[n] - ((-1.0) ** j * binom(order, j) * (y - taylor)[:n]).sum(axis=0)
            weight = h**a
        else:
            first = (n - 1) ** (a + 1) - n**a * (n - a - 1)
            known = taylor[n] + scale * (first * fs[0] + (hats[: n - 1][::-1] * fs[1:n]).sum(0))
            weight = scale
        known, weight = known.astype(float), weight.astype(float)
        if method == "abm":
            y[n] = known + weight * f(t[n], taylor[n] + scale * (boxes[:n][::-1] * fs[:n]).sum(0))
        else:
            y[n] = fsolve(
                lambda v, n=n, k=known, w=weight: v - k - w * f(t[n], v),
                y[n - 1],
                xtol=1e-14,
                full_output=True,
            )[0]
        fs[n] = f(t[n], y[n])
    return y.T
