"""Deterministic sensitivity analysis: one way, two ways, and break-even values."""
