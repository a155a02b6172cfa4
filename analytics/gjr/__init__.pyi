from .fit import MEANS as MEANS, reacts as reacts
from .model import LAW_NAMES as LAW_NAMES
from .sample_shape import SHAPES as SHAPES
from .var_methods import RISK_METHODS as RISK_METHODS
