"""Imported once by the process that jobs fork from, so that each starts ready."""

import components.page.requests  # noqa: F401
from components.server.warm import warm_up

warm_up()
