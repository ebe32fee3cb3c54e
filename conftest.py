"""Names that the examples in docstrings take for granted."""

import numpy as np
import pytest
import sympy as sp

import fracmodels as fm


@pytest.fixture(autouse=True)
def _usual_imports(doctest_namespace):
    doctest_namespace.update(fm=fm, np=np, sp=sp)
