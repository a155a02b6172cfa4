from .risk_free import Rate as Rate
from .table import horizons_to_five_years as horizons_to_five_years
