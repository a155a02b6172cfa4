"""Moment ratio curves (Groenendijk, Lucas and de Vries 1998)."""
