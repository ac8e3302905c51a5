"""Loads a spec from its text, and reads its reports."""

import csv
import io
from pathlib import Path

import modelspec


def model(text, name="m.mspec", **settings):
    Path(name).write_text(text, encoding="utf-8")
    return modelspec.load(name, **settings)


def rows(report, **cells):
    """Those rows of its CSV that have these cells."""
    found = csv.DictReader(io.StringIO(report.render("csv")))
    return [row for row in found if all(row[key] == str(x) for key, x in cells.items())]


def estimate(report, **cells):
    (row,) = rows(report, **cells)
    return float(row["value"]), float(row["mc_se"])


def said(report, lang=None):
    """Its tables, with single spaces."""
    return " ".join(report.render(lang=lang).split())


def noise_warnings(report):
    return [str(found.message) for found in report.warnings if found.code == "W716"]
