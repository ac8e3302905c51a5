"""Writes two versions of a spec, each in a folder of its own, and reads their diff."""

import json
from pathlib import Path

import modelspec

# For `new` against `usual`: extra cost = price - p (1 - rr) care, and gain = p (1 - rr) loss.
TREE = """model "A drug" { currency: USD 2023; discount: 0% }
param p: probability = 20%
param rr: ratio = 0.5
param price: USD = 300
param care: USD = 1_000
param loss = 0.4
outcome cost: USD
outcome qalys: qaly
tree illness(risk) {
  ill: risk { cost += care; qalys += 1 - loss }
  well: rest { qalys += 1 }
}
strategy usual { -> illness(p) }
strategy new { cost += price; -> illness(p * rr) }
decision { cost: cost; effect: qalys; threshold: 10_000 }
"""


def edited(text, edits):
    for old, new in edits.items():
        assert old in text, old
        text = text.replace(old, new)
    return text


def write(old, new, **files):
    """Each keyword is a table's file: its text, or a pair of the old and the new."""
    for i, (folder, text) in enumerate({"old": old, "new": new}.items()):
        Path(folder).mkdir(exist_ok=True)
        Path(folder, "m.mspec").write_text(text, encoding="utf-8")
        for name, content in files.items():
            own = content if isinstance(content, str) else content[i]
            Path(folder, f"{name}.csv").write_text(own, encoding="utf-8")
    return "old/m.mspec", "new/m.mspec"


def diff(old, edits, files=None, **settings):
    """`edits` is the new text, or replacements in the old."""
    new = edits if isinstance(edits, str) else edited(old, edits)
    return modelspec.diff(*write(old, new, **(files or {})), **settings)


def rows(report, **wanted):
    every = json.loads(report.render("json"))["results"]
    return [row for row in every if all(row.get(key) == x for key, x in wanted.items())]


def row(report, **wanted):
    (found,) = rows(report, **wanted)
    return found


def edits_in(report):
    """Each as its name, where it is, and its old and new text."""
    sections = ("inputs", "data", "structure", "texts")
    keys = ("name", "within", "attribute", "old", "new")
    return [tuple(map(r.get, keys)) for r in rows(report) if r["section"] in sections]


def said(report, **options):
    return " ".join(report.render(**options).split())
