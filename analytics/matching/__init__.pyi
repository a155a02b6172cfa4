from .ingredients import INGREDIENTS as INGREDIENTS
from .match import FIT_LEVEL as FIT_LEVEL, Candidate as Candidate
