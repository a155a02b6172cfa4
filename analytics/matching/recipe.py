"""A process as a recipe of ingredients, and the four curves that it gives with some of them left out."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from analytics.core.bands import UniformBand
from analytics.core.checks import Array, Returns, as_returns, band_level, one_of, whole
from analytics.core.cost import costs
from analytics.core.resampling import SEED, Progress, Seed, Words, resample
from analytics.core.results import Result
from analytics.core.wording import listed
from analytics.data.processes import Parts, simulate_process
from analytics.errors import InputError
from analytics.matching.four_curves import CURVES, four_curves, from_even_scale, on_even_scale
from analytics.matching.ingredients import INGREDIENTS, Ingredient, ingredients_of, taken_out


@dataclass(frozen=True, repr=False)
class Recipe(Result):
    """A process as the ingredients that are added to normal noise.

    ``ingredients`` has a row for each one that is present, with its ``label``, its ``size`` and ``words`` that give it:

    - "autocorrelation": the share of a move that is repeated in the next period, negative if it is undone.
    - "smoothing": the share of a move that a moving average shows late.
    - "reversion": the half-life of the price's distance from its trend, in periods.
    - "clustering": the half-life of a shock to volatility, in periods.
    - "asymmetry": γ, which is positive if falls raise volatility more than rises do.
    - "jumps": the mean jump as a multiple of the volatility, negative for falls.
    - "fat_tails": the shocks' tail index, which is infinite for Laplace shocks.
    - "thin_tails": the shocks' kurtosis.

    Parameters
    ----------
    process : str
        The name of a process that ``simulate_process`` knows, such as "ar_garch".
    parameters : mapping, optional
        Its parameters. Those that are not given have their defaults.

    Examples
    --------
    >>> import momentscope as ms
    >>> list(ms.Recipe("ar_student", {"ar_phi": 0.3, "nu": 4}).ingredients["label"])
    ['Persistence', 'Fat tails']
    """

    process: str
    parameters: Mapping[str, float] = field(default_factory=dict)

    _title = "what is added to normal noise"
    _shows = ("process", "_words")

    def __post_init__(self) -> None:
        if not isinstance(self.parameters, Mapping):
            raise InputError("parameters must be a mapping from names to numbers, such as {'nu': 4}.")
        Parts.of(self.process, self.parameters)

    @cached_property
    def _found(self) -> dict[str, Ingredient]:
        return ingredients_of(Parts.of(self.process, self.parameters))

    @property
    def _words(self) -> dict[str, str]:
        return self.words()

    def __contains__(self, name: object) -> bool:
        return name in self._found

    @property
    def ingredients(self) -> pd.DataFrame:
        columns = {
            "label": [one.label for one in self._found.values()],
            "size": np.array([one.size for one in self._found.values()], float),
            "words": list(self.words().values()),
        }
        return pd.DataFrame(columns, pd.Index(list(self._found), name="ingredient"))

    @property
    def summary(self) -> str:
        """The ingredients in a phrase, such as "clustering and leverage"."""
        return listed(one.label.lower() for one in self._found.values()) or "plain normal noise"

    def words(self, period: str = "period") -> dict[str, str]:
        """A sentence on each ingredient's size, in which a period is called ``period``, such as "day"."""
        return {name: one.words.format(period=period) for name, one in self._found.items()}

    def without(self, *names: str) -> "Recipe":
        """The recipe with these ingredients left out, if it has them. Asymmetry goes with clustering."""
        parts = Parts.of(self.process, self.parameters)
        for name in names:
            if one_of(name, "An ingredient", INGREDIENTS) in ingredients_of(parts):
                parts = taken_out(parts, name)
        return Recipe(parts.process, parts.parameters)


def _bands(own: Array, simulated: Array, level: float) -> pd.DataFrame:
    """For one curve, on the even scale."""
    # A band leaves out a curve's first point, but skewness and kurtosis vary at horizon 1 too.
    band = UniformBand.of(np.pad(simulated, ((0, 0), (1, 0))))
    lower, upper = band.limits(level)
    columns = {"series": own, "recipe": band.mean[1:], "lower": lower[1:], "upper": upper[1:]}
    return pd.DataFrame(columns, pd.RangeIndex(1, own.size + 1, name="horizon"))


@costs("Simulating the recipe", a_return=3e-8, a_sum=2e-10)
def recipe_curves(
    returns: Returns,
    recipe: Recipe,
    *,
    without: Iterable[str] = (),
    max_horizon: int = 100,
    draws: int = 400,
    level: float = 0.95,
    rng: Seed = SEED,
    progress: Progress = None,
) -> pd.DataFrame:
    """The four curves of ``returns``, each with the uniform band of equally long samples of a recipe.

    Parameters
    ----------
    returns : array, Series or ReturnSeries
        At least 30, oldest first, in any unit.
    recipe : Recipe
        Such as ``match_pattern(returns).recipe``.
    without : iterable of str, default ()
        The ingredients to leave out, such as "asymmetry".
    max_horizon : int, default 100
        The longest horizon, in periods. It is cut to a quarter of the sample.
    draws : int, default 400
        The number of simulated samples.
    level : float, default 0.95
        The confidence level of each band: the share of drawn curves that stay inside it at every horizon.
    rng : int, Generator or None, default 0
        The seed or source of the random draws. None gives fresh ones.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    DataFrame
        By curve and horizon. "zeta1" and "zeta2" are the moment ratio curves in log10, and "skewness" and "kurtosis"
        are those of the overlapping sums, 0 and 3 for normal noise. The columns are the value of the ``series``, the
        typical value of the ``recipe``, the band's ``lower`` and ``upper`` edge, and whether the series is ``outside``.

    Examples
    --------
    >>> import momentscope as ms
    >>> returns = ms.load_sample("sp500")
    >>> curves = ms.recipe_curves(returns, ms.match_pattern(returns).recipe, without=["clustering"], draws=100)
    >>> print(curves.loc["zeta1", "outside"].any())
    True
    """
    x = as_returns(returns)
    if not isinstance(recipe, Recipe):
        raise InputError("recipe must be a Recipe, such as match_pattern(returns).recipe.")
    level = band_level(level)
    horizon = min(whole(max_horizon, "max_horizon", 2), x.size // 4)
    rest = recipe.without(*([without] if isinstance(without, str) else without))

    def statistic(seeds: Words) -> Array:
        sources = map(np.random.default_rng, seeds)
        samples = (simulate_process(rest.process, length=x.size, rng=source, **rest.parameters) for source in sources)
        return np.array([on_even_scale(four_curves(sample, horizon)) for sample in samples])

    own = on_even_scale(four_curves(x, horizon))
    if not np.isfinite(own).all():
        raise InputError(
            "The series repeats itself exactly, so its curves are undefined. Use one with some randomness."
        )
    simulated = resample(statistic, draws=whole(draws, "draws", 2), length=x.size, words=4, rng=rng, progress=progress)
    simulated = simulated[np.isfinite(simulated).all(axis=(1, 2))]
    if len(simulated) < 2:
        raise InputError("The process explodes when simulated, so it implies no curve. Use a stationary one.")
    frames = {name: from_even_scale(name, _bands(own[i], simulated[:, i], level)) for i, name in enumerate(CURVES)}
    table = pd.concat(frames, names=["curve"])
    return table.assign(outside=(table["series"] < table["lower"]) | (table["series"] > table["upper"]))
