"""The evidence for the figures of two series."""
