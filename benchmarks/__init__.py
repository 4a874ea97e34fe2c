"""Measures Seatplan against its targets. The method and the figures are in docs/benchmarks.md."""
