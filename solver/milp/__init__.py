"""The sample average program as matrices, and the HiGHS process that solves them."""
