"""Fitted survival curves as tables, as records, and as a spec to import."""
