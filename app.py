"""The dashboard. ``python app.py`` serves it, and ``server`` is the WSGI application."""

import sys

if __name__ == "__main__":
    from components.cli import main

    sys.exit(main())
# A job's process imports this file again under another name, and needs no app.
elif __name__ != "__mp_main__":
    from components.server.app import create_app

    app = create_app()
    server = app.server
