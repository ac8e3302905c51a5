"""Presents the results of analyses as tables, records, pictures, workbooks and model cards."""
