from .changes import MIN_RETURNS as MIN_RETURNS, THINNEST as THINNEST
from .dating import CONFIDENCE as CONFIDENCE, date_format as date_format, in_words as in_words
from .rolling import usual_window as usual_window
