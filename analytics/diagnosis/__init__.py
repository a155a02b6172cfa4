"""The verdict on each of the Overview's questions."""

from analytics.diagnosis.finding import Finding
from analytics.diagnosis.findings import Diagnosis, diagnose
from analytics.diagnosis.questions import QUESTIONS
from analytics.robust_tests import LEVEL, SHORT_SAMPLE

__all__ = ["LEVEL", "QUESTIONS", "SHORT_SAMPLE", "Diagnosis", "Finding", "diagnose"]
