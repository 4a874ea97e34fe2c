"""Stage 5: from a draft to an instance."""
