"""What a person sees: the page, the reports and the command line. No statistics."""

import os

# Arrow's own allocator reserves a gigabyte of address space, which a memory cap would count. It reads this once.
os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
# The matrices are small, and idle BLAS threads spin on the cores that other requests and jobs need.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from analytics.core.moved import forward

forward(
    {
        "components.report": "components.exports.report",
        "components.shell": "components.server.app",
        "components.runtime.web": "components.server.routes",
        "components.runtime.warm": "components.server.warm",
        "components.runtime.gunicorn_settings": "components.server.gunicorn_settings",
        "components.runtime.views": "components.panels.views",
    }
)
