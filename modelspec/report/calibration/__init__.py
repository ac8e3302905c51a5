"""The tables, records and pictures of a calibration."""
