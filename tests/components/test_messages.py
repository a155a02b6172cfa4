"""A refusal quotes what the person typed, and a setting that defeats a test says so."""

import pytest

import analytics as ms
from components.panels import VIEWS
from components.panels.views import compute
from components.runtime.workbench import Workbench
from tests.support.views import QUICK


def refusal(services, view, **values):
    with pytest.raises(ms.InputError) as caught:
        compute(Workbench(services), VIEWS[view], QUICK | values)
    return str(caught.value)


def test_a_refused_sum_has_no_rounding_noise():
    with pytest.raises(ms.InputError, match=r"not -0\.2\.$"):
        ms.GJR(0, 1, 0.1, -(0.1 + 0.2), 0.8)


@pytest.mark.parametrize("view", ["intervals", "powers", "break"])
def test_too_many_lags_are_refused_by_the_number_typed(services, view):
    assert refusal(services, view, ac_lags=250).endswith("not 250.")


def test_a_what_if_tells_the_typed_parameter_from_the_fitted_one(services):
    assert "α is 0.1, and γ is −0.3." in refusal(services, "term", if_alpha=0.1, if_gamma=-0.3)
    assert " as fitted, and γ is −5." in refusal(services, "term", if_gamma=-5)
