"""The findings, and the tests that they rest on."""

from analytics.diagnosis.findings import LEVEL, QUESTIONS, SHORT_SAMPLE, Diagnosis, Finding, diagnose

__all__ = ["LEVEL", "QUESTIONS", "SHORT_SAMPLE", "Diagnosis", "Finding", "diagnose"]
