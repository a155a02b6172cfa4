from .comparison import MODELS as MODELS
from .gmm import SHAPE_CURVES as SHAPE_CURVES
from .sources import MEASURES as MEASURES, PARTS as PARTS
