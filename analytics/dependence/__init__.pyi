from .tail import default_fraction as default_fraction
