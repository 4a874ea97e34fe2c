"""A client of a Seatplan service."""
