"""`python -m openmdao_hx` is the `openmdao-hx` command."""

import sys

from .cases.cli import main

if __name__ == "__main__":
    sys.exit(main())
