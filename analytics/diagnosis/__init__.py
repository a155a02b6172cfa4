"""The verdict on each question, and how every method's own test stands against it."""

from analytics.diagnosis.finding import Finding
from analytics.diagnosis.findings import LEVEL, QUESTIONS, Diagnosis, diagnose
from analytics.robust_tests import SHORT_SAMPLE

__all__ = ["LEVEL", "QUESTIONS", "SHORT_SAMPLE", "Diagnosis", "Finding", "diagnose"]
