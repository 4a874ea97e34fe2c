"""Runs first in each process that the tests start, and hides what only developers install."""

import os
import sys

for name in os.environ["HIDDEN_MODULES"].split():
    sys.modules.setdefault(name, None)
