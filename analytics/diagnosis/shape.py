"""Whether skewness and kurtosis fade with the horizon as they do for independent returns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analytics.core.wording import listed
from analytics.diagnosis.case import Case
from analytics.diagnosis.finding import Answer, Words, against_chance, signed
from analytics.ratio_tests.gmm import SHAPE_CURVES
from analytics.ratio_tests.joint import joint_test

_MEASURES = {"k3": "skewness", "k4": "kurtosis"}


@dataclass(frozen=True, kw_only=True)
class Shape(Answer):
    """``statistic`` is the joint test's. ``straying`` are the measures that the second look finds outside a band."""

    statistic: float
    straying: tuple[str, ...]

    def words(self, case: Case) -> Words:
        span = f"{case.shape_horizon} {case.period}s"
        test = self.tested(
            f"Joint ratio test by permutation, net of any autocorrelation: statistic {self.statistic:.1f}"
        )
        if self.straying:
            verb = "do" if len(self.straying) > 1 else "does"
            return Words(
                f"over up to {span}, {listed(self.straying)} {verb} not fade as independence would have it",
                f"The curve leaves its {100 * case.shape.level:g}% uniform band, though the joint test misses that. "
                f"{test}",
            )
        if self.found:
            return Words(f"skewness and kurtosis at {span} are not what independence would give", test)
        return Words(case.lacks(f"a departure from independence in skewness and kurtosis at {span}"), test)

    def size(self, case: Case) -> str:
        profile = case.shape.profile
        horizon = profile.index[-1]
        skewness = profile["k3"] / np.sqrt(horizon)
        kurtosis = 3 + profile["k4"] / horizon
        # Under independence the curves stay at their first values.
        own, independent = (f"{signed(skewness.iloc[at])} and {signed(kurtosis.iloc[at])}" for at in (-1, 0))
        return f"Net of autocorrelation they are {own}, where independence gives {independent}."

    def chart(self, case: Case) -> pd.DataFrame:
        """The curve that strays the most, whose name is that of the columns."""
        profile = case.shape.profile

        def straying(curve: str) -> tuple[bool, float]:
            last = profile.iloc[-1]
            width = max(last[f"{curve}_upper"] - last[f"{curve}_lower"], 1e-9)
            return bool(case.shape.outside(curve).any()), abs(last[curve] - profile[curve].iloc[0]) / width

        name = max(SHAPE_CURVES, key=straying)
        values, lower, upper = (profile[name + end].to_numpy() for end in ("", "_lower", "_upper"))
        return against_chance("horizon", profile.index.to_numpy(), values, lower, upper).rename_axis(columns=name)


def ask(case: Case) -> Shape:
    # The kurtosis test also responds to autocorrelation, which is another question.
    statistic, p = joint_test(case.whitened, case.shape_horizon, case.seed)
    straying: tuple[str, ...] = ()
    if case.second_look and p > case.level:  # the joint test often misses clustering
        straying = tuple(_MEASURES[curve] for curve in SHAPE_CURVES if case.shape.outside(curve).any())
    found = bool(straying) or case.verdict(p)
    return Shape(found=found, p=p, on_second_look=bool(straying), statistic=statistic, straying=straying)
