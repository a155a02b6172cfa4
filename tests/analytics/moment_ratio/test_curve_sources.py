import numpy as np
import pytest
from numpy.testing import assert_allclose

import analytics as ms


@pytest.mark.parametrize("power", [1, 2])
def test_influence_is_what_leaving_each_return_out_does(rng, power):
    x = rng.standard_normal(400)
    whole = ms.moment_ratio_curve(x, power=power)[4]
    direct = [ms.moment_ratio_curve(np.delete(x, t), power=power, max_horizon=5)[4] - whole for t in range(x.size)]
    assert_allclose(ms.curve_sources(x, power=power, horizon=5).influence, direct, atol=0.12 * np.std(direct) + 3e-4)


def test_a_bad_tick_is_named_and_the_curve_without_it_is_flat(rng):
    x = rng.standard_normal(2000)
    x[[700, 701]] = 40, -40
    found = ms.curve_sources(x, horizon=5, count=1)
    assert found.table["position"].item() in (700, 701) and found.curve[4] < -0.2
    assert_allclose(found.without, ms.moment_ratio_curve(np.delete(x, found.table["position"]), power=2))
    assert found.table["remaining"].iloc[-1] == pytest.approx(found.without[4]) == pytest.approx(0, abs=0.06)
