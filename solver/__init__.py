"""Arrays in, typed results out. Internal: the public surface is the service."""
