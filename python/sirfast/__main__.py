"""``python -m sirfast`` is the ``sirfast`` command."""

import sys

from sirfast.cli import main

if __name__ == "__main__":
    sys.exit(main())
