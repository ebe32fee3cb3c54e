"""Names that the examples in docstrings take for granted."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
import sympy as sp

import fracmodels as fm

plt.switch_backend("Agg")


@pytest.fixture(autouse=True)
def _usual_imports(doctest_namespace):
    doctest_namespace.update(fm=fm, np=np, plt=plt, sp=sp)
    yield
    plt.close("all")
