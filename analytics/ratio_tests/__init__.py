"""Skewness and kurtosis ratio tests (Wong 2020)."""
