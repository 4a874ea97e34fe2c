"""Simulated years, built from draws and kept matched as the plan changes."""
