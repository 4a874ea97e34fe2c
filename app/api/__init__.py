"""Thin routes, errors and keys."""
