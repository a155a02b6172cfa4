from .flaws.answers import (
    applying_to as applying_to,
    as_one_of_many as as_one_of_many,
    check_all as check_all,
    entries as entries,
)
from .flaws.flaw import (
    KEEP as KEEP,
    MEND as MEND,
    UNDO as UNDO,
    DoubtError as DoubtError,
    joined as joined,
    mended_line as mended_line,
)
from .frequency import FREQUENCIES as FREQUENCIES, SLOW as SLOW, UNDATED as UNDATED, Frequency as Frequency
from .plain import as_series as as_series, frequency_of as frequency_of, tidied as tidied
from .processes import (
    EVERY_PROCESS as EVERY_PROCESS,
    JUMPS as JUMPS,
    LINEAR as LINEAR,
    PROCESSES as PROCESSES,
    SHOCKS as SHOCKS,
    Parts as Parts,
    process_name as process_name,
    within_limits as within_limits,
)
from .reading.bytes.containers import QUICK_BYTES as QUICK_BYTES, is_quick as is_quick
from .reading.bytes.encoding import decode as decode
from .reading.grid import MAX_BYTES as MAX_BYTES, MAX_ROWS as MAX_ROWS
from .reading.meaning.closed_days import CARRIED as CARRIED
from .reading.reader import load_bytes as load_bytes
from .samples import SAMPLES as SAMPLES
from .series_set import (
    TooManyError as TooManyError,
    check_count as check_count,
    free_name as free_name,
    left_out_sentences as left_out_sentences,
)
from .tickers import parse_symbols as parse_symbols
from .typed import amount as amount, number as number, typed_date as typed_date
from .yahoo_cache import FRESH_SECONDS as FRESH_SECONDS
