from .cost import Cost as Cost, cost_of as cost_of
from .kernel_sources import kernel_files as kernel_files, stamp as stamp
from .machine import memory as memory, processor as processor
from .wording import (
    counted as counted,
    first_few as first_few,
    listed as listed,
    p_phrase as p_phrase,
    paragraph as paragraph,
    sentence as sentence,
    when as when,
)
