"""Errors, argument checks, progress, memory, and how tables are displayed."""
