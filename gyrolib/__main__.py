"""`python -m gyrolib`."""

import sys

from gyrolib.cli import main

sys.exit(main())
