"""The findings, and the tests that they rest on."""

from analytics.diagnosis.case import SHORT_SAMPLE, Finding
from analytics.diagnosis.findings import LEVEL, QUESTIONS, Diagnosis, diagnose

__all__ = ["LEVEL", "QUESTIONS", "SHORT_SAMPLE", "Diagnosis", "Finding", "diagnose"]
