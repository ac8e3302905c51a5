"""Calls of built-ins. One that has no numpy source in `functions` is built here, in `LOWERED`."""
