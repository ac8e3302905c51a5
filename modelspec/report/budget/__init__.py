"""A budget impact analysis, as tables, records and a sheet."""
