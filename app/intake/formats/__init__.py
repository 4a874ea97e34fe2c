"""Drafts from the formats that hold a whole instance."""
