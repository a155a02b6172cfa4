"""Import and compile ahead of the first request."""

import analytics as ms


def warm_up() -> None:
    returns = ms.simulate_process("garch", length=300)
    ms.moment_ratio(returns, draws=2)
    ms.ratio_tests(returns, draws=2)
    ms.predictability(returns, draws=2)
    fit = ms.fit_gjr(returns, dist="normal", errors=False)
    ms.predictive_distribution(fit.model, fit.next_variance, paths=100)


if __name__ == "__main__":
    warm_up()
