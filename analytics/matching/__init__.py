"""Which known process a series looks like."""
