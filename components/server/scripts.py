"""Serve the page's ES modules."""

import hashlib
import mimetypes
from functools import cache

from flask import Response, send_from_directory

from components.theme import ASSETS

FOLDER = ASSETS / "js"


def fix_types() -> None:
    """Some systems call scripts plain text, and a browser then refuses to run them."""
    mimetypes.init()
    for suffix, kind in {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}.items():
        mimetypes.add_type(kind, suffix)


@cache
def tags() -> str:
    """The address holds a hash, so that no browser mixes the modules of two releases."""
    files = sorted(FOLDER.glob("*.js"))
    base = f"scripts/{hashlib.sha256(b''.join(path.read_bytes() for path in files)).hexdigest()[:10]}"
    preloads = "".join(f'<link rel="modulepreload" href="{base}/{path.name}">' for path in files)
    return f'{preloads}<script type="module" src="{base}/main.js"></script>'


def script(version: str, name: str) -> Response:
    return send_from_directory(FOLDER, name, mimetype="text/javascript")
