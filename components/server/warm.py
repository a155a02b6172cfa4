"""Import and compile ahead of the first request."""

import analytics as ms


def warm_up() -> None:
    returns = ms.simulate_process("garch", length=300)
    ms.moment_ratio(returns, draws=2)
    ms.ratio_tests(returns, draws=2)
    ms.predictability(returns, draws=2)
    ms.random_walk_tests(returns, draws=19)
    ms.match_pattern(returns)
    ms.find_breaks(returns)
    ms.rolling(returns, step=300)
    ms.diagnose(ms.simulate_process("garch", length=1100), corroborate=False)
    fit = ms.fit_gjr(returns)
    ms.sample_shape(returns, fit.model, draws=20)
    ms.backtest_var(returns, horizon=2, window=250, step=1, paths=100)
    ms.predictive_distribution(fit.model, fit.next_variance, paths=100)


if __name__ == "__main__":
    warm_up()
