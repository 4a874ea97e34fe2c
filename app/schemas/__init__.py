"""The contract: what clients send and what they get."""
