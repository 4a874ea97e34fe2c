"""How a command gives up."""


class Failure(Exception):
    """Its text is shown to the user, and the exit status is 1."""
