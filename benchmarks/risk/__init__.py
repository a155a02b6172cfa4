"""The evidence for the risk forecast and its backtest."""
