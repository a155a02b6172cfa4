"""How far estimation error moves the term structures."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.core.checks import Array, band_level, whole
from analytics.core.cost import costs
from analytics.core.resampling import SEED, Progress, Seed, generator
from analytics.core.results import Result
from analytics.errors import InputError
from analytics.gjr.fit import GJRFit, checked_fit
from analytics.gjr.moments import COLUMNS, FRAMES, GJRMoments, gjr_moments

_TRIES_PER_DRAW = 100  # an estimate on a bound makes many draws inadmissible


@dataclass(frozen=True, repr=False)
class MomentBand(Result):
    """Pointwise edges of each term structure; inf where too many of the draws lack the moment."""

    lower: GJRMoments
    upper: GJRMoments
    level: float

    _title = "estimation error in the term structure"
    _shows = ("level", "_ends")

    @property
    def _ends(self) -> pd.DataFrame:
        return pd.concat({"lower": self.lower.aggregated, "upper": self.upper.aggregated}, axis=1)


def _as_moments(frames: Array) -> GJRMoments:
    """From an array by frame, horizon and column."""
    index = pd.RangeIndex(1, frames.shape[1] + 1, name="horizon")
    named = {name: pd.DataFrame(values, index, COLUMNS) for name, values in zip(FRAMES, frames, strict=True)}
    return GJRMoments(**named, method="exact", missing={})


@costs("Drawing parameters", fixed=0.02, a_return=2e-8)
def moment_band(
    fit: GJRFit,
    *,
    horizon: int = 120,
    draws: int = 200,
    level: float = 0.9,
    rng: Seed = SEED,
    progress: Progress = None,
) -> MomentBand:
    """Quantiles of ``gjr_moments`` over admissible parameters drawn from the fit's asymptotic normal law.

    Each draw filters the sample again, so the starting variance is uncertain too.

    Parameters
    ----------
    fit : GJRFit
        A fit with a constant mean and with standard errors.
    horizon : int, default 120
        The longest horizon, in periods.
    draws : int, default 200
        The number of parameter draws, at least 20.
    level : float, default 0.9
        The confidence level of the band at each horizon, from 0.5 to below 1.
    rng : int, Generator or None, default 0
        The seed or source of the random draws. None gives fresh ones.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    MomentBand

    Examples
    --------
    >>> import momentscope as ms
    >>> fit = ms.fit_gjr(ms.load_sample("sp500"))
    >>> len(ms.moment_band(fit, horizon=5, draws=40).lower.aggregated)
    5
    """
    fit = checked_fit(fit)
    if fit.covariance is None or "ar" in fit.estimates:
        raise InputError("The band needs a constant-mean fit with standard errors, and this fit has none.")
    draws = whole(draws, "draws", 20)
    level = band_level(level)
    errors = np.sqrt(np.diag(fit.covariance))
    correlation = fit.covariance.to_numpy() / np.outer(errors, errors)
    shocks = generator(rng).multivariate_normal(0 * errors, correlation, _TRIES_PER_DRAW * draws, check_valid="ignore")
    curves = []
    for values in fit.estimates.to_numpy() + shocks * errors:
        try:
            model = fit.model.with_parameters(**dict(zip(fit.estimates.index, values, strict=True)))
        except InputError:
            continue
        if model.beta >= 1:
            continue
        start = model.variance_path(fit.residuals + fit.model.mu - model.mu, fit.variance[0])[-1]
        moments = gjr_moments(model, start, horizon=horizon)
        curves.append([getattr(moments, name).to_numpy() for name in FRAMES])
        if progress:
            progress(len(curves) / draws)
        if len(curves) == draws:
            break
    else:
        raise InputError("The estimates are so uncertain that almost no draw is a valid model. Use more data.")

    ordered = np.sort(curves, axis=0)
    outside = int((1 - level) / 2 * draws + 1e-9)  # draws beyond each edge
    return MomentBand(_as_moments(ordered[outside]), _as_moments(ordered[-1 - outside]), level)
