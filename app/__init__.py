"""The service around the solver. Internal: the public surface is HTTP and the command line."""

from importlib.metadata import version

VERSION = version("seatplan")
