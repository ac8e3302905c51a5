"""A spec that names a file of posterior draws."""

import csv
import io
import re
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import modelspec
from tests.support import failure, rows
from tests.support.posteriors import Saved

SPEC = """
model "m" { calibration: "posterior.csv" }
dim sex = "mujer, años", "m"
param a = 0.5 ~ normal(mean: 0.5, sd: 1)
param b = by sex ("mujer, años": 2, "m": 3) ~ normal(se: 1)
param factor = 1
param price = 10 ~ gamma(se: 2)
indicator total = a + b
indicator spent = price * a
target t = 5 ~ normal(mean: factor * (a + b)[sex: "mujer, años"], sd: 0.5)
scenario doubled { factor = 2 }
"""
FITTED = 'b[sex: "mujer, años"]'
SHIFT = 2.5 / 2.25  # by which the target moves each of the two


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    (path := tmp_path_factory.mktemp("fitted") / "m.mspec").write_text(SPEC, encoding="utf-8")
    file = path.with_name("posterior.csv")
    return Saved(modelspec.load(path).calibrate(seed=1, draws=500), file), file.read_bytes()


@pytest.fixture
def saved(written):
    Path("posterior.csv").write_bytes(written[1])
    return written[0]


def said(result):
    return [f"{warning.code} {warning.message}" for warning in result.warnings]


def test_base_values_become_the_best_fit(model, saved):
    result = model(SPEC).evaluate(show=["a", "b", "price"])
    assert float(result["a"]) == pytest.approx(0.5 + SHIFT)
    assert result["b"].values.tolist() == pytest.approx([2 + SHIFT, 3])
    assert (float(result["price"]), said(result)) == (10, [])


def test_psa_draws_whole_rows_and_leaves_the_rest_alone(model, saved):
    drawn = model(SPEC).psa(draws=3_000, seed=4)
    a, (fitted, other) = drawn.samples("a").values, drawn.samples("b").values
    pairs = set(zip(saved.draws["a"], saved.draws[FITTED], strict=True))
    assert pairs >= set(zip(a, fitted, strict=True)) and len(set(a)) > 0.95 * len(pairs)
    before = model(SPEC.replace('calibration: "posterior.csv"', "")).psa(draws=3_000, seed=4)
    assert np.array_equal(drawn.samples("price").values, before.samples("price").values)
    assert np.array_equal(other, before.samples("b").values[1])
    assert said(before) == [
        "W714 the spec has targets, but these results are not calibrated to them"
    ]


@pytest.mark.slow
def test_psa_is_the_same_for_any_jobs(model, saved):
    one, two = (model(SPEC).psa(draws=40_000, seed=1, jobs=jobs).render("csv") for jobs in (1, 2))
    assert one == two


def test_the_errors_of_psa_allow_for_the_posteriors_own(model, saved):
    table = rows(model(SPEC).psa(draws=50_000, seed=1, show=["a", "price"]).render("csv"))
    a, price = (next(row for row in table if row["name"] == name) for name in ("a", "price"))
    assert float(a["mc_se"]) == pytest.approx(float(a["sd"]) * np.sqrt(1 / 50_000 + 1 / saved.size))
    assert float(price["mc_se"]) == pytest.approx(float(price["sd"]) / np.sqrt(50_000))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("param price = 10", "# a comment\nparam price = 99"),
        ('"m": 3', '"m": 7'),
        ("param a = 0.5 ~", "param a = 0.4 ~"),
        ("factor * (a + b)", "(b + a)"),
        ("target t = 5", "target renamed = 10 / 2"),
        ('dim sex = "mujer, años", "m"', 'dim sex = "m", "mujer, años"'),
    ],
)
def test_an_edit_that_leaves_the_fit_alone_gets_no_warning(model, saved, old, new):
    assert old in SPEC
    result = model(SPEC.replace(old, new)).evaluate(show=FITTED)
    assert float(result[FITTED]) == pytest.approx(2 + SHIFT) and said(result) == []


@pytest.mark.parametrize(
    ("old", "new", "what"),
    [
        ("t = 5", "t = 5.01", "other targets"),
        ("sd: 0.5)", "sd: 0.6)", "other targets"),
        ("param factor = 1", "param factor = 1.01", "other targets"),
        ("param factor = 1", "param factor = 1 ~ normal(se: 0.1)", "other targets"),
        ("scenario", "target more = 1 ~ normal(a, 1)\nscenario", "other targets"),
        ("target t", "# target t", "other targets"),
        ("sd: 1)", "sd: 2)", "other priors"),
        ('años": 2', 'años": 2.5', "other priors"),
        (
            "param a = 0.5 ~ normal(mean: 0.5,",
            "param c ~ normal(0.5, 1)\nparam a ~ normal(mean: c,",
            "other priors",
        ),
        (" ~ normal(mean: 0.5, sd: 1)", "", "`a` is no parameter with a distribution"),
        ("mujer, años", "f", f"there is no element `{FITTED}`"),
    ],
)
def test_a_file_for_another_model_gets_a_warning(model, saved, old, new, what):
    assert old in SPEC
    loaded = model(SPEC.replace(old, new))
    for result in (loaded.evaluate(), loaded.psa(draws=10, seed=1)):
        assert any(line.startswith("W714") and what in line for line in said(result))


def test_changes_that_undo_the_fit_get_a_warning(model, saved):
    loaded = model(SPEC)
    assert said(loaded.evaluate({"price": 20})) == []
    (warning,) = loaded.evaluate(scenario="doubled").warnings
    assert (warning.code, warning.where) == ("W714", "after `factor = 2`")
    result = loaded.evaluate({"a": "2 * a"}, show="a")
    assert float(result["a"]) == pytest.approx(2 * (0.5 + SHIFT))
    assert "moves `a` from its calibration" in said(result)[0]


def test_a_change_to_an_element_that_is_not_calibrated_is_no_matter(model, saved):
    drawn = model(SPEC).psa({'b[sex: "m"]': 9}, draws=2_000, seed=1)
    fitted, other = drawn.samples("b").values
    assert set(fitted) <= set(saved.draws[FITTED]) and other.mean() == pytest.approx(9, abs=0.1)
    assert said(drawn) == []


def test_a_calibration_for_a_scenario_holds_under_that_scenario(model):
    Saved(model(SPEC).calibrate(scenario="doubled", seed=1, draws=200))
    assert said(model(SPEC).evaluate(scenario="doubled")) == []
    assert "other targets" in said(model(SPEC).evaluate())[0]


@pytest.mark.parametrize("declared", ["= 0.5", "~ beta(9, 1)"])
def test_a_scenario_that_gave_the_priors_gets_their_posterior(model, declared):
    text = (
        f'model "m" {{ calibration: "posterior.csv" }}\nparam p {declared}\nindicator odds = p / (1 - p)\n'
        "target t = 6 ~ binomial(n: 20, p: p)\nscenario flat { p ~ uniform(0, 1) }"
    )
    found = model(text).calibrate(scenario="flat", seed=1, draws=200)
    saved = Saved(found)
    found.save("report.xlsx")
    result = model(text).evaluate(scenario="flat")
    assert float(result["odds"]) == pytest.approx(6 / 14) and said(result) == []
    drawn = model(text).psa(scenario="flat", draws=50, seed=1)
    assert set(drawn.samples("p").values) <= set(saved.draws["p"])
    assert "prior uniform(0, 1)" in str(model(text).explain("p", scenario="flat")).replace(
        "0.5 ~ ", ""
    )
    card = model(text).card(scenario="flat")
    assert "uniform(0, 1)" in card and "beta(9, 1)" not in card
    moved = model(text).evaluate({"p": "2 * p"}, scenario="flat")
    assert float(moved["odds"]) == pytest.approx(0.6 / 0.4) and "moves `p`" in said(moved)[0]
    assert said(model(text).evaluate())[0].startswith("W714")
    # A workbook's own formulas for the scenario must agree with the engine.
    (loaded := model(text)).workbook("model.xlsx")
    assert "W712" not in {warning.code for warning in loaded._logged}


def test_a_prior_for_one_element_leaves_the_others_theirs(model):
    change = {FITTED: "~ normal(mean: 0, sd: 1)"}
    Saved(model(SPEC).calibrate(change, seed=1, draws=200))
    drawn = model(SPEC).psa(change, seed=1, draws=4_000)
    assert said(drawn) == [] and drawn.samples("b").values.mean(-1) == pytest.approx(
        [2, 3], abs=0.2
    )
    assert float(model(SPEC).evaluate(change, show=FITTED)[FITTED]) == pytest.approx(4.5 / 2.25)


def test_a_value_that_only_moved_a_prior_gets_a_warning_and_can_be_held(model):
    moved = {FITTED: 1, 'b[sex: "m"]': 9}
    Saved(model(SPEC).calibrate(moved, seed=1, draws=200))
    result = model(SPEC).evaluate(moved, show="b")
    assert result["b"].values.tolist() == pytest.approx([1 + 3.5 / 2.25, 9])
    assert said(result) == [
        "W713 this change only moved the prior of `b`, which takes its best fit, not this value"
    ]
    held = {FITTED: "1 ~ normal(se: 0)"}
    Saved(model(SPEC).calibrate(held, seed=1, draws=200))
    result = model(SPEC).evaluate(held, show=["a", FITTED])
    assert (float(result[FITTED]), said(result)) == (1, [])
    assert float(result["a"]) == pytest.approx(0.5 + 3.5 / 1.25)


def test_explain_gives_the_centre_of_a_prior_that_was_moved(model):
    Saved(model(SPEC).calibrate({"b": "b + 1"}, seed=1, draws=200))
    text = " ".join(str(model(SPEC).explain(FITTED, {"b": "b + 1"})).split())
    assert "with the prior b + 1 ~ normal(se: 1)" in text


def test_a_constraint_that_is_lifted_gets_a_warning(model):
    text = (
        'model "m" { calibration: "posterior.csv" }\nparam p ~ beta(2, 2)\nparam rr = 1.6\n'
        "outcome cases: count\nstrategy usual { cases += p }\n"
        "strategy stop { ill: p * rr { cases += 1 }; well: rest }\n"
        "target t = 10 ~ binomial(n: 20, p: p)\n"
    )
    Saved(model(text).calibrate(seed=1, draws=200))
    resaved(digits=9)
    kept = model(text + "strategy more { cases += 2 * p }")
    assert said(kept.evaluate(where={"strategy": "usual"})) == said(kept.psa(draws=9, seed=1)) == []
    for result in (model(text).evaluate({"rr": 1}), model(text.replace("p * rr", "p")).evaluate()):
        assert said(result) == [
            "W714 the calibration was made for a model with tighter constraints, "
            "so these results are not fitted"
        ]


# The file


def resaved(
    edit=lambda table: table, *, separator=",", mark=".", digits=17, encoding="utf-8", first=""
):
    header, *body = csv.reader(io.StringIO(Path("posterior.csv").read_text(encoding="utf-8-sig")))
    cells = [
        [f"{float(x):.{digits}G}".replace(".", mark) if x else "" for x in row] for row in body
    ]
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(edit([header, *cells]))
    Path("posterior.csv").write_bytes((first + text.getvalue()).encode(encoding))


@pytest.mark.parametrize(
    "form",
    [
        {"separator": ";", "mark": ",", "digits": 9, "encoding": "cp1252"},
        {"separator": "\t", "encoding": "utf-16"},
        {"separator": ";", "first": "sep=;\r\n"},
        {"mark": ","},
        {"edit": lambda table: [table[0], *reversed(table[1:])]},
        {"edit": lambda table: [[*reversed(row), "", ""] for row in table] + [[""] * 14, []]},
        {"edit": lambda table: [[*table[0], ".later"], *([*row, "x"] for row in table[1:])]},
    ],
)
def test_a_file_as_a_spreadsheet_saves_it_gives_the_same_results(model, saved, form):
    clean = model(SPEC).psa(draws=50, seed=1).samples("total").values
    resaved(**form)
    again = model(SPEC).psa(draws=50, seed=1)
    assert again.samples("total").values == pytest.approx(clean, rel=1e-7) and said(again) == []


def test_a_workbook_of_the_draws_serves_too(model, saved):
    book, (header, *body) = (
        openpyxl.Workbook(),
        csv.reader(Path("posterior.csv").read_text("utf-8-sig").splitlines()),
    )
    for row in [header, *([float(x) if x else None for x in row] for row in body)]:
        book.active.append(row)
    book.save("posterior.xlsx")
    result = model(SPEC.replace(".csv", ".xlsx")).evaluate(show="a")
    assert float(result["a"]) == pytest.approx(0.5 + SHIFT) and said(result) == []


def with_cell(row, column, text):
    def edit(table):
        table[row][column] = text
        return table

    return edit


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda table: table[:-1], "should hold its best fit and 500 numbered draws"),
        (lambda table: [*table[:-1], table[-2]], "should hold its best fit and 500 numbered draws"),
        (lambda table: [table[0], *table[2:]], "the column `.draws` needs a number"),
        (lambda table: [row[:2] for row in table], "does not hold a calibration's draws"),
        (lambda table: table[:1], "does not hold a calibration's draws"),
        (lambda table: [row[:-1] for row in table], "has no column `.seed`"),
        (with_cell(9, 0, ""), "the column `a` needs a number"),
        (with_cell(9, 0, "#VALUE!"), "the column `a` needs a number"),
        (with_cell(9, 3, "7"), "lacks the peak of a mode"),
        (with_cell(1, 7, "0"), "the column `.effective_size` needs a number"),
        (with_cell(0, 1, "a"), "`a` is given twice"),
        (with_cell(0, 1, "b + 1"), "`b \\+ 1` is not a parameter"),
    ],
)
def test_a_damaged_file_is_an_error_that_names_the_cause(model, saved, edit, message):
    resaved(edit)
    (found,) = failure(lambda: model(SPEC).evaluate()).diagnostics
    assert found.code == "E709" and re.search(message, found.message)


def test_a_changed_cell_or_a_column_sorted_alone_gets_a_warning(model, written):
    def sort_first(table):
        column = sorted((row[0] for row in table[2:]), key=float)
        return [*table[:2], *([x, *row[1:]] for x, row in zip(column, table[2:], strict=True))]

    for edit in (with_cell(77, 0, "1234"), sort_first):
        Path("posterior.csv").write_bytes(written[1])
        resaved(edit)
        assert said(model(SPEC).evaluate())[0].startswith("W714")


# The command


def test_calibrate_writes_the_file_that_the_spec_names_whatever_is_there(cli):
    Path("m.mspec").write_text(SPEC, encoding="utf-8")
    run = cli("eval", "m.mspec")
    assert run.exit_code == 1 and "modelspec calibrate SPEC -o posterior.csv" in run.stderr
    command = ("calibrate", "m.mspec", "--seed", 1, "--draws", 200, "-o", "posterior.csv")
    assert cli(*command).stderr == "wrote posterior.csv\n"
    first = Path("posterior.csv").read_bytes()
    for there in (first, b"nonsense"):
        Path("posterior.csv").write_bytes(there)
        assert cli(*command).exit_code == 0 and Path("posterior.csv").read_bytes() == first
    assert cli("eval", "m.mspec").stderr == ""


def test_no_other_output_replaces_the_draws_and_the_draws_replace_no_input(cli, saved):
    Path("m.mspec").write_text(SPEC, encoding="utf-8")
    assert "E704" in cli("psa", "m.mspec", "--save-draws", "posterior.csv").stderr
    Path("t.csv").write_text("k,x\na,1\n")
    Path("m.mspec").write_text(SPEC.replace("posterior", "t") + 'table d = "t.csv" by k', "utf-8")
    assert "E704" in cli("calibrate", "m.mspec", "-o", "t.csv").stderr


def test_calibrate_says_how_to_use_its_draws(cli):
    Path("m.mspec").write_text(SPEC.replace('calibration: "posterior.csv"', ""), encoding="utf-8")
    assert (
        "not saved" in (said := cli("calibrate", "m.mspec", "--draws", 200).stderr)
        and "--seed" in said
    )
    assert (
        'calibration: "p.csv"' in cli("calibrate", "m.mspec", "--draws", 200, "-o", "p.csv").stderr
    )
