"""Reads a file with one row for each patient, for `modelspec fit`."""

from modelspec.data.patients.read import PatientOptions, read_patients

__all__ = ["PatientOptions", "read_patients"]
