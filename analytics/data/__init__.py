"""Where series come from: files, tickers, samples and simulated processes."""
