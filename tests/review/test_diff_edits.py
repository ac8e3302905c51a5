"""What `diff` lists as changed, and what it takes to be no change."""

import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import modelspec
from modelspec import ir
from modelspec.analysis.diff.declarations import spec_edits
from modelspec.analysis.diff.statements import edits_of
from modelspec.diagnostics import Span
from modelspec.results.diff import Edit
from tests.support.diffs import TREE, diff, edited, edits_in, row, rows, said, write

MARKOV = """model "M" { discount: 3% }
param p: probability = 0.1 ~ beta(se: 0.01) { range: 0.05, 0.2; assumed: true }
outcome cost: USD
fn twice(x) = 2 * x
markov m {
  cycle: 1 year; horizon: 3 years; count: end; start: well
  state well { cost += 10 per year; cost += 1 per cycle; -> dead: p; -> well: rest }
  state dead: death
}
strategy usual { -> m }
dim sex = "f", "m"
param c = repeat(1, over: sex)
scenario high { p = twice(p); c = 2; c[sex: "f"] = 3 }
expect cost > 0
source trial "Lee, 2020"
"""
REGIONS = """table t = "t.csv" by region
indicator spending = t.people * t.price
"""
NORTH, SOUTH, HEAD = "north,10,2\n", "south,20,3\n", "region,people,price\n"


@pytest.mark.parametrize(
    "edits",
    [
        {"0.1 ~": "10% ~", "3%": "0.03", "3 years": "36 months"},
        {"; ": "\n  # a comment\n  "},
        {"outcome cost: USD\n": "", "expect": "outcome cost: USD\nexpect"},
        {"cost += 10 per year; cost += 1 per cycle": "cost += 1 per cycle; cost += 10 per year"},
        {"-> dead: p; -> well: rest": "-> well: rest; -> dead: p"},
        {"  state dead: death\n": "", "  state well": "  state dead: death\n  state well"},
        {"twice(p)": "twice(x: (p))"},
        {"p = twice(p); c = 2": "c = 2; p = twice(p)"},
        {"expect": "import impact\nexpect"},
    ],
)
def test_another_way_of_writing_is_no_change(edits):
    report = diff(MARKOV, edits)
    assert edits_in(report) == []
    assert said(report).endswith("No change was found.")


def test_an_import_and_a_files_name_are_no_change():
    old, _ = write("param a = 10.8%\nindicator b = a", "param a = 0.108")
    Path("new/main.mspec").write_text('import "m.mspec"\nindicator b = a')
    assert edits_in(modelspec.diff(old, "new/main.mspec")) == []


def test_a_file_in_another_format_and_order_is_no_change():
    paths = write(REGIONS, REGIONS.replace("t.csv", "t.xlsx"), t=HEAD + NORTH + SOUTH)
    book = openpyxl.Workbook()
    for cells in (["price", "region", "people"], [3, "south", 20], [2, "north", 10]):
        book.active.append(cells)
    book.save("new/t.xlsx")
    report = modelspec.diff(*paths)
    assert edits_in(report) == []
    assert {r["change"] for r in rows(report, section="results")} == {"same"}


def test_the_order_of_rows_is_a_change_where_a_formula_runs_along_them():
    spec = REGIONS + "indicator running = cumsum(t.people, over: region)"
    report = diff(spec, {}, {"t": (HEAD + NORTH + SOUTH, HEAD + SOUTH + NORTH)})
    assert edits_in(report) == [("region", None, "order", "north, south", "south, north")]
    assert row(report, section="results", name="running", region="north")["difference"] == 20


@pytest.mark.parametrize(
    ("old", "new", "section", "expected"),
    [
        ("= 0.1 ~", "= 0.15 ~", "inputs", ("p", None, "value", "0.1", "0.15")),
        (
            "0.01)",
            "0.02)",
            "inputs",
            ("p", None, "distribution", "beta(se: 0.01)", "beta(se: 0.02)"),
        ),
        ("0.05, 0.2", "0.05, 0.3", "inputs", ("p", None, "range", "0.05, 0.2", "0.05, 0.3")),
        ("p: probability", "p", "inputs", ("p", None, "kind", "probability", None)),
        ("; assumed: true", "", "inputs", ("p", None, "assumed", "true", "false")),
        ("outcome", "param q = 2\noutcome", "inputs", ("q", None, None, None, "2")),
        ("assumed", 'label: "P"; assumed', "texts", ("p", None, "label", None, "P")),
        ("2020", "2021", "texts", ("trial", None, "citation", "Lee, 2020", "Lee, 2021")),
        ("3%", "4%", "structure", ("", None, "discount", "3%", "4%")),
        ("2 * x", "3 * x", "structure", ("twice", None, "formula", "2 * x", "3 * x")),
        ("count: end", "count: start", "structure", ("m", None, "count", "end", "start")),
        ("3 years", "4 years", "structure", ("m", None, "horizon", "3 years", "4 years")),
        (
            "dead: p",
            "dead: p / 2",
            "structure",
            ("m", "state well > -> dead", "chance", "p", "p / 2"),
        ),
        (
            "10 per year",
            "10 per month",
            "structure",
            ("m", "state well", "payoffs", "cost += 10 per year", "cost += 10 per month"),
        ),
        (
            "  state dead",
            "  state ill { -> dead: 1 }\n  state dead",
            "structure",
            ("m", None, "states", None, "state ill { -> dead: 1 }"),
        ),
        (
            'c = 2; c[sex: "f"] = 3',
            'c[sex: "f"] = 3; c = 2',
            "structure",
            ("high", None, "order", 'p, c, c[sex: "f"]', 'p, c[sex: "f"], c'),
        ),
        ("cost > 0", "cost > 1", "structure", ("cost", None, "test", "cost > 0", "cost > 1")),
    ],
)
def test_one_edit_is_listed_once(old, new, section, expected):
    report = diff(MARKOV, {old: new})
    assert edits_in(report) == [expected]
    assert len(rows(report, section=section)) == 1


def test_a_statement_has_its_line_in_each_version():
    report = diff(MARKOV, {"dead: p": "dead: p / 2", "outcome": "\n\noutcome"})
    assert "old: p (m.mspec:7) new: p / 2 (m.mspec:9)" in said(report)


def test_elements_are_compared_by_label():
    spec = 'dim sex = "f", "m"\nparam c = by sex ("f": 1, "m": 2)\nindicator x = c'
    found = row(diff(spec, {'"f": 1, "m": 2': '"m": 5, "f": 1'}), section="inputs")
    assert (found["sex"], found["old"], found["new"]) == ("m", "2", "5")


def test_cells_rows_columns_and_labels():
    new = "region,people,price,note\neast,5,1,a\nnorth,10,2.5,b\n"
    report = diff(REGIONS, {}, {"t": (HEAD + NORTH + SOUTH, new)})
    assert edits_in(report) == [
        ("region", None, "labels", None, "east"),
        ("region", None, "labels", "south", None),
        ("t", None, "column", None, "note"),
        ("t", None, "row", None, "people = 5; price = 1; note = a"),
        ("t", "price", "cell", 2, 2.5),
        ("t", None, "row", "people = 20; price = 3", None),
    ]
    cell = row(report, attribute="cell")
    assert (cell["region"], cell["old_place"], cell["new_place"]) == ("north", "t.csv:2", "t.csv:3")


def test_a_long_list_is_cut_only_in_text():
    files = tuple(HEAD + "".join(f"r{i},1,{price}\n" for i in range(100)) for price in (1, 2))
    report = diff(REGIONS, {}, {"t": files})
    assert len(rows(report, attribute="cell")) == len(rows(report, section="results")) == 100
    assert "cell: 88 more, which CSV lists" in said(report)
    assert "Other values that differ: 60." in said(report)


def test_a_rename_is_one_edit():
    report = diff(TREE, {"param care": "param stay", "+= care": "+= stay"})
    assert edits_in(report) == [("stay", None, None, "care", "stay")]
    assert "renamed, from care" in said(report)


def test_no_rename_to_the_name_of_an_argument():
    spec = "param a = 2\nfn f(b) = a * b\nindicator x = f(3)"
    report = diff(spec, {"param a": "param b", "a * b": "b * b"})
    assert ("f", None, "formula", "a * b", "b * b") in edits_in(report)


def test_a_field_that_the_ir_may_gain_is_compared():
    class Later(ir.Outcome):
        weight: float = 1.0

    span = Span("m.mspec", 1)
    old = Later(span=span, kind=ir.Kind(span=span, name="qaly"))
    (found,) = edits_of(old, old.model_copy(update={"weight": 2.0}), Edit("structure", "outcome"))
    assert (found.attribute, found.old, found.new) == ("weight", "1", "2")


EVERYTHING = """model "All" { discount: 3%; people: 100 }
dim age: bands = "0-59", "60+" { beyond: hold }
param q = by age ("0-59": 0.01, "60+": 0.05)
param w ~ uniform(min: 0.2, max: 0.4)
fn half(x, by_what = 2) = x / by_what
outcome cost: USD { categories: drug, care }
outcome life: life_years { discount: 1% }
tree visit(fee = 7) { seen: 0.6 { cost.care += fee per year for 2 years after 1 year }; missed: rest }
markov early(hr) {
  cycle: 1 year; horizon: 2 years; count: end; discount_at: start
  start: by state ("well": rest, "ill": 0.1); arrivals: by state ("well": 5); next: late
  let dying = max(q[age: 59 + time], 0.02)
  state well { life += 1 per year; -> ill: half(w) * hr { cost += 9 }; -> well: rest }
  state ill { cost.drug += 30 on entry; -> dead: dying; -> ill: rest }
  state dead: death
  while alive { cost += 4 every 1 year }
}
markov late {
  cycle: 1 year; horizon: 1 year; count: start
  state well { life += if w < 0.5 then 0.9 else 0.8 per year }; state ill; state dead: death
}
strategy usual { -> early(1) }
strategy new { cost += 8; -> early(0.5) }
strategy other { -> visit }
decision { cost: cost; effect: life; better: more; threshold: 900 }
indicator drugs = -cost.drug
"""
_SWAPS = {
    " + ": " - ",
    " * ": " / ",
    " < ": " > ",
    "-cost": "cost",
    "per year": "per month",
    ": end": ": half_cycle",
    ": start": ": end",
    ": death": "",
    "max(": "min(",
    "on entry": "per cycle",
    "; next: late": "",
    "while alive": "while ill",
    "cost.drug +=": "cost.care +=",
    "better: more": "better: less",
}


def _mutants(text):
    """The text with each number in turn changed, and each of some words."""
    pattern = "|".join([r"(?<=[ (])\d+(?:\.\d+)?", *map(re.escape, _SWAPS)])
    for match in re.finditer(pattern, text):
        other = _SWAPS[match[0]] if match[0] in _SWAPS else f"{2 * float(match[0]):g}"
        yield text[: match.start()] + other + text[match.end() :]


def _results(path):
    try:
        return modelspec.load(path).evaluate().render("csv")
    except modelspec.ModelError:
        return None


@pytest.mark.slow
def test_whenever_results_differ_an_edit_is_listed():
    old, new = write(EVERYTHING, EVERYTHING)
    spec, before, differing = modelspec.load(old)._spec, _results(old), 0
    for mutant in _mutants(EVERYTHING):
        Path(new).write_text(mutant, encoding="utf-8")
        if _results(new) not in (None, before):
            differing += 1
            edits = spec_edits(spec, modelspec.load(new)._spec, {}, {})
            assert any(edit.section != "texts" for edit in edits), mutant
    assert differing >= 35


def test_the_order_of_a_partitions_states_is_a_change():
    free, ill = "state free { until: a }\n", "state ill { until: a; life += 1 per year }\n"
    spec = f"""outcome life: life_years {{ discount: 0% }}
        let a = exponential_curve(rate: 0.1)
        partition m {{ cycle: 1 year; horizon: 2 years; count: end
        {free}{ill} state dead: death }}
        strategy s {{ -> m }}"""
    report = diff(spec, edited(spec, {free + ill: ill + free}))
    assert [edit[2] for edit in edits_in(report)] == ["order"]
    expected = np.exp(-0.1) + np.exp(-0.2)
    assert row(report, section="results", name="life")["difference"] == pytest.approx(expected)
