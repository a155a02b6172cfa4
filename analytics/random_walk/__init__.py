"""Tests of the random walk, each joint over horizons and with a resampled p-value."""
