"""Flaws in a series' values. Those that are sure are mended as it is loaded, and the others are asked about."""
