from .score_tests import default_decay as default_decay
