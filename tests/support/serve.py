"""The real server, with Yahoo's transport replaced."""

import sys

from tests.support.yahoo import install

# A job's process runs this file again, under the second name.
if __name__ in ("__main__", "__mp_main__"):
    install()
if __name__ == "__main__":
    from components.cli import main

    sys.exit(main())
