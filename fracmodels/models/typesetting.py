"""Equations in LaTeX, as one would write them by hand."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter


class _Printer(LatexPrinter):
    brackets_guards = False

    def _print_Piecewise(self, expr: sp.Piecewise) -> str:
        if self.brackets_guards:
            return rf"\left[{self._print(expr.args[1].expr)}\right]"
        return super()._print_Piecewise(expr)

    def _needs_mul_brackets(self, expr: sp.Expr, first: bool = False, last: bool = False) -> bool:
        if self.brackets_guards and expr.is_Piecewise:
            return False
        return super()._needs_mul_brackets(expr, first, last)

    def _as_ordered_terms(self, expr: sp.Expr, order: Any = None) -> list[sp.Expr]:
        """Gains come before losses."""
        terms = super()._as_ordered_terms(expr, order)
        return sorted(terms, key=lambda term: term.could_extract_minus_sign())

    def _print_Symbol(self, expr: sp.Symbol, style: str = "plain") -> str:
        """A name of several letters must not read as a product, nor as a function such as tanh."""
        if end := re.fullmatch(r"([a-z])(\d+[lu]|(?<=[xy])[lu]0?)", expr.name):
            return f"{end[1]}_{{{end[2]}}}"
        name = super()._print_Symbol(expr, style)
        return re.sub(r"^([A-Za-z]{2,})(.*)", r"\\,\\mathtt{\1}\2\\,", name)


def latex(expression: sp.Expr) -> str:
    return _Printer().doprint(expression)


def _shared_guard(expressions: Iterable[sp.Expr]) -> sp.Basic | None:
    """If there are several switches, and each only makes a term zero under one condition: that."""
    switches = set().union(*(expression.atoms(sp.Piecewise) for expression in expressions))
    firsts = {switch.args[0] for switch in switches}
    have_two_pieces = all(len(s.args) == 2 and s.args[1].cond == sp.true for s in switches)
    if len(switches) < 2 or len(firsts) > 1 or not have_two_pieces:
        return None
    value, condition = firsts.pop()
    return condition if value.is_zero else None


def aligned(equations: Mapping[sp.Symbol, sp.Expr]) -> str:
    """Caputo equations as an ``aligned`` block."""
    printer, guard = _Printer(), _shared_guard(equations.values())
    printer.brackets_guards = guard is not None
    rows = [rf"D^{{\nu}} {latex(v)} &= {printer.doprint(e)}" for v, e in equations.items()]
    if guard is not None:
        rows.append(rf"&\text{{a term in square brackets is 0 for }} {latex(guard)}")
    return r"\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}"
