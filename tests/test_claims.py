"""The tools that give verdicts must be able to fail."""

from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp

import fracmodels as fm
from fracmodels.compendium.claims import Finding, judge, near, same, surprises, trial
from fracmodels.compendium.evidence import characteristic, quadrature_weights

YES, NO, SILENT = Finding(True, "yes"), Finding(False, "no", "rerun"), Finding(None, "none")


def test_same_sees_one_sign_and_names_the_entry():
    a, b = sp.symbols("a b")
    assert same((a + b) ** 2, a**2 + 2 * a * b + b**2).holds
    finding = same(sp.Matrix([[a, b], [a - b, 1]]), sp.Matrix([[a, b], [a + b, 1]]), {a: 3, b: 1})
    assert not finding.holds
    assert "entry (2, 1) is 2 as printed and 4 as derived" in finding.evidence
    assert not same(a * sp.nan, a).holds


def test_near_allows_one_unit_of_the_last_digit():
    assert near("0.145 0", [0.14571, 0]).holds
    assert not near("0.145", 0.1461).holds
    assert not near("0", 0.4).holds
    assert not near("1 2", [1]).holds


def test_a_trial_that_no_case_meets_is_no_pass():
    cases = [SimpleNamespace(n=n, command=lambda n=n: f"case {n}") for n in range(9)]
    assert trial(cases, lambda c: c.n > 10, lambda c: True).holds is None
    assert trial(cases, lambda c: c.n > 5, lambda c: True).evidence.startswith("3 of 9")
    failed = trial(cases, lambda c: c.n > 5, lambda c: c.n < 7)
    assert (failed.holds, failed.rerun) == (False, "case 7")


@pytest.mark.parametrize(
    ("finding", "correction", "slip", "verdict"),
    [
        (YES & YES, NO, True, "reproduced"),
        (YES & SILENT, YES, True, "not checkable"),
        (SILENT & NO, YES, True, "reproduced with a correction"),
        (NO, YES, False, "contradicted"),
        (NO, NO, True, "contradicted"),
        (NO, SILENT, True, "contradicted"),
    ],
)
def test_verdicts(finding, correction, slip, verdict):
    assert judge(finding, ("instead", correction), slip)["verdict"] == verdict


def test_surprises():
    claim = {"paper": "p", "item": "i", "run": "r"} | judge(NO, ("instead", YES), False)
    assert surprises([claim], {"p": {"i": "contradicted"}}) == []
    assert "expected reproduced" in surprises([claim], {"p": {"i": "reproduced"}})[0]
    assert "expected none" in surprises([claim], {})[0]
    assert "no run tests it" in surprises([], {"p": {"i": "reproduced"}})[0]
    del claim["correction"]
    assert "does not hold" in surprises([claim], {"p": {"i": "contradicted"}})[0]


def test_characteristic_polynomial():
    matrix = np.random.default_rng(0).normal(size=(4, 4))
    np.testing.assert_allclose(
        np.array(characteristic(sp.Matrix(matrix)), float), np.poly(matrix)[1:]
    )


def test_derived_weights_are_those_of_the_solver():
    nu = sp.Symbol("nu", positive=True)
    weights = {k: float(v.subs(nu, 0.7)) for k, v in quadrature_weights(sp.S(5), nu).items()}
    for name, at in ("oldest", 0), ("inner", 2), ("newest", 7):
        end = 5 if name == "oldest" else 7
        sol = fm.solve(lambda t, y, at=at: float(t == at), (0, end), 0, 0.7, "trapezoid", step=1)
        assert sol.y[0, -1] == pytest.approx(weights[name], rel=1e-10)
