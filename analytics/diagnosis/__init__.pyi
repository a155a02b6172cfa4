from .case import SHORT_SAMPLE as SHORT_SAMPLE
from .findings import LEVEL as LEVEL
from .questions import QUESTIONS as QUESTIONS
from .reversion import rounded_half_life as rounded_half_life, running_sum_name as running_sum_name
from .rule import Rule as Rule, verdict as verdict
