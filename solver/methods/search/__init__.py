"""Seatplan's own search: greedy runs of seats, exchanges, and kicks."""
