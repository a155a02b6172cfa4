"""Sequential quadratic programming on the GJR likelihood, with bounds and one linear constraint.

It is SLSQP's method. SciPy's own takes longer between two passes over the data than a pass does, and holds the
GIL, which a backtest's many fits cannot afford.
"""

import numpy as np
from numba import njit

from analytics.core.checks import Array
from analytics.gjr.likelihood import loglikelihood

_TOLERANCE = 1e-10  # the gain in log likelihood that is not worth a step
# The rounding error of the log likelihood, for each return. The t law's constant is a difference of two log gammas
# that reach 1,100 at ν = 500, so it is good to about 2e-13, and every return adds the same error.
_ROUNDING = 1e-12
_QUICK = 25  # steps; after more, the learnt curvature may be stale
_MAX_STEPS = 60
_MAX_BACKTRACKS = 25
_SUFFICIENT_GAIN = 1e-4  # Armijo's usual share of the gain that the gradient promises
_MAX_SWEEPS = 2000


@njit(nogil=True, cache=True)
def _dot(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(a.size):
        total += a[i] * b[i]
    return total


@njit(nogil=True, cache=True)
def _times(matrix: Array, vector: Array) -> Array:
    product = np.empty(vector.size)
    for i in range(vector.size):
        product[i] = _dot(matrix[i], vector)
    return product


@njit(nogil=True, cache=True, error_model="numpy")
def _best_step(gradient: Array, curvature: Array, down: Array, up: Array, weights: Array, room: float) -> Array:
    """The quadratic model's best step from ``down`` to ``up`` with weights·step ≤ room (Hildreth 1957)."""
    step = _times(curvature, gradient)
    along = _times(curvature, weights)
    reach = _dot(weights, along)
    # The Lagrange multipliers of the bounds, and that of the linear constraint.
    pushes = np.zeros(step.size)
    push = 0.0
    for _ in range(_MAX_SWEEPS):
        change = max((_dot(weights, step) - room) / reach, -push)
        push += change
        moved = change * change * reach
        for j in range(step.size):
            step[j] -= change * along[j]
        for i in range(step.size):
            if curvature[i, i] > 0:
                unpushed = step[i] + pushes[i] * curvature[i, i]
                change = (unpushed - min(max(unpushed, down[i]), up[i])) / curvature[i, i] - pushes[i]
                pushes[i] += change
                moved += change * change * curvature[i, i]
                for j in range(step.size):
                    step[j] -= change * curvature[i, j]
        if moved < 1e-24:
            break
    for i in range(step.size):
        step[i] = min(max(step[i], down[i]), up[i])
    return step


@njit(nogil=True, cache=True, error_model="numpy")
def _learn(curvature: Array, step: Array, fall: Array) -> None:
    """The BFGS update of the inverse curvature, from the fall in the gradient over a step."""
    bend = _dot(step, fall)
    expected = _times(curvature, fall)
    if bend > 0:
        stretch = 1 + _dot(fall, expected) / bend
        for i in range(step.size):
            for j in range(step.size):
                curvature[i, j] += (stretch * step[i] * step[j] - step[i] * expected[j] - expected[i] * step[j]) / bend


@njit(nogil=True, cache=True, error_model="numpy")
def climb(
    x: Array, lagged: Array, theta: Array, curvature: Array, lower: Array, upper: Array, weights: Array, limit: float
) -> tuple[Array, float, bool]:
    """The peak uphill of ``theta`` with weights·theta ≤ limit, its height, and whether it was reached quickly.

    ``curvature`` is a first guess at the inverse of minus the Hessian, with zeros for parameters that are fixed.
    """
    value, gradient = loglikelihood(x, lagged, theta)
    # Near the peak of a long sample, a good step gains less than rounding hides. The gradient is still accurate
    # there, so such a step is taken: to refuse it would shrink every step to nothing.
    slack = max(_TOLERANCE, _ROUNDING * x.size)
    for count in range(_MAX_STEPS):
        room = max(limit - _dot(weights, theta), 0.0)
        step = _best_step(gradient, curvature, lower - theta, upper - theta, weights, room)
        if abs(_dot(gradient, step)) < _TOLERANCE:
            return theta, value, count < _QUICK
        for _ in range(_MAX_BACKTRACKS):
            trial, trial_gradient = loglikelihood(x, lagged, theta + step)
            promised = _dot(gradient, step)
            if trial >= value + _SUFFICIENT_GAIN * abs(promised) - slack and _dot(weights, step) <= room + 1e-9:
                break
            # Backtrack by quadratic interpolation, to between a tenth and a half of the step.
            share = promised / (2 * (value + promised - trial))
            step *= min(share, 0.5) if share > 0.1 else 0.1
        else:
            break
        _learn(curvature, step, gradient - trial_gradient)
        theta = theta + step
        value = trial
        gradient = trial_gradient
    return theta, value, False
