"""What a person sees: the page, the reports and the command line. No statistics."""

from analytics.core.moved import forward

_MOVED = {
    "report": "exports.report",
    "shell": "server.app",
    "runtime.web": "server.routes",
    "runtime.warm": "server.warm",
    "runtime.gunicorn_settings": "server.gunicorn_settings",
    "runtime.views": "panels.views",
}
forward({f"{__name__}.{old}": f"{__name__}.{new}" for old, new in _MOVED.items()})
