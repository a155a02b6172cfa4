from .four_curves import CURVES as CURVES
from .ingredients import INGREDIENTS as INGREDIENTS
from .match import FAMILIES as FAMILIES, FIT_LEVEL as FIT_LEVEL, Candidate as Candidate
