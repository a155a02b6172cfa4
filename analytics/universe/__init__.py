"""Many series at once: screening, an atlas of their curves, a pooled backtest and portfolios."""
