"""Risk forecasts, their backtests, and regulatory figures."""
