"""The real server, with Yahoo's transport replaced."""

import sys

if __name__ == "__main__":
    from components.cli import main
    from tests.support.yahoo import install

    install()
    sys.exit(main())
