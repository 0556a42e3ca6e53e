"""``python -m voterviz`` is the ``voterviz`` command."""

import sys

from voterviz.cli import main

if __name__ == "__main__":
    sys.exit(main())
