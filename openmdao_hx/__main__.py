"""`python -m openmdao_hx` is the `openmdao-hx` command."""

import sys

from .cli.main import main

if __name__ == "__main__":
    sys.exit(main())
