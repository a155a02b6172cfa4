"""The auxiliary regressions' cross-products in plain NumPy, which the tests hold the kernel to."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from analytics.core.checks import Array


def lag_products(y: Array, x: Array, lags: int) -> Array:
    """The centred cross-product matrix of y(t), x(t-1), ..., x(t-lags) over the rows that have all lags."""
    columns = np.column_stack([y[lags:], sliding_window_view(x[:-1], lags)[:, ::-1]])
    columns = columns - columns.mean(axis=0)
    return columns.T @ columns


lag_products_twin = lag_products


def products(
    series: Array, orders: NDArray[np.uint32], predictor: Array, lags: int, decay: float
) -> tuple[Array, Array]:
    """For each ordering of one density's ``regression_rows``, the matrices at ``lags`` lags and those at one.

    The latter are, in turn: AR(1), ARCH(1), GARCH, and the predictor in the mean and in the variance.
    """
    from scipy.signal import lfilter

    long = np.empty((len(orders), 2, lags + 1, lags + 1))
    short = np.zeros((len(orders), 5, 2, 2))
    for draw, order in enumerate(orders):
        mean, residual, variance, squared = series[:, order]
        long[draw] = lag_products(mean, residual, lags), lag_products(variance, squared, lags)
        pairs = [(mean, residual), (variance, squared), (variance, lfilter([1], [1, -decay], squared))]
        if predictor.size:
            pairs += [(mean, predictor), (variance, predictor)]
        short[draw, : len(pairs)] = [lag_products(y, x, 1) for y, x in pairs]
    return long, short
