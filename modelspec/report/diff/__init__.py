"""The tables and records of what changed between two versions of a spec."""
