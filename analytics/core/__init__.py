"""What every method stands on: checks, results, resampling, bands and cost."""
