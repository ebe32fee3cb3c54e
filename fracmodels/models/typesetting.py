"""Equations in LaTeX, as one would write them by hand."""

import re
from collections.abc import Mapping
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter


class _Printer(LatexPrinter):
    def _as_ordered_terms(self, expr: sp.Expr, order: Any = None) -> list[sp.Expr]:
        """Gains come before losses."""
        terms = super()._as_ordered_terms(expr, order)
        return sorted(terms, key=lambda term: term.could_extract_minus_sign())

    def _print_Symbol(self, expr: sp.Symbol, style: str = "plain") -> str:
        """A name of several letters must not read as a product."""
        if end := re.fullmatch(r"([a-z])(\d+[lu]|(?<=[xy])[lu]0?)", expr.name):
            return f"{end[1]}_{{{end[2]}}}"
        name = super()._print_Symbol(expr, style)
        return re.sub(r"^([A-Za-z]{2,})(.*)", r"\\,\\mathrm{\1}\2\\,", name)


def latex(expression: sp.Expr) -> str:
    return _Printer().doprint(expression)


def aligned(equations: Mapping[sp.Symbol, sp.Expr]) -> str:
    """Caputo equations as an ``aligned`` block."""
    rows = (rf"D^{{\nu}} {latex(v)} &= {latex(e)}" for v, e in equations.items())
    return r"\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}"
