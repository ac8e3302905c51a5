"""The small made-up files in `files/`, each in a form that users meet. Each value follows from its cells."""

import shutil
from pathlib import Path

import pytest

import modelspec
from tests.support import SPECS, codes, exactly, failure

FILES = Path(__file__).with_name("files")


def evaluate(case):
    """`folder/spec`, or `folder/file` to be read by that folder's one spec."""
    path = FILES / case
    if path.suffix:
        return modelspec.load(path.with_name("m.mspec"), data={"t": path}).evaluate()
    return modelspec.load(path.with_suffix(".mspec")).evaluate()


@pytest.mark.parametrize(
    ("case", "right", "warnings"),
    [
        ("last_rows/r_export.csv", 298_000, []),
        ("last_rows/usd.csv", 600, []),
        ("last_rows/pounds.csv", 600, []),
        ("wide_columns/footnote.csv", 110, []),
        ("wide_columns/provisional.csv", 110, []),
        ("layouts/all_regions.csv", 600, []),
        ("layouts/numbered.csv", 300, []),
        ("layouts/swapped.csv", 370, []),
        ("layouts/hidden.xlsx", 700, ["W504"]),
        ("wonder/m", 313, []),
        ("wonder/rows_sum", 313, []),
        ("named_column/ons", 0.00399, []),
        ("filter_spaces/m", 5, []),
        ("filter_spaces/starts", 1, []),
        ("merged_cells/text_number", 105, ["W504"]),
        ("merged_cells/year_label", 10, []),
        ("formatted_blanks/m", 30, []),
        ("spaces/m", 0.54545, []),
        ("eurostat/dimensions", 21.1, []),
        ("eurostat/flag", 21.4, []),
        ("eurostat/colon", 0, []),
        ("two_pages/m", 74.5, []),
        ("stacked_header/m", 100, []),
    ],
)
def test_read(case, right, warnings):
    result = evaluate(case)
    (value,) = result.values()
    assert (float(value), [found.code for found in result.warnings]) == (exactly(right), warnings)


@pytest.mark.parametrize(
    ("case", "said"),
    [
        ("last_rows/empty.csv", "row 4, column `deaths`"),
        ("last_rows/suppressed.csv", '"<5", a suppressed number'),
        ("wide_columns/suppressed.csv", "row 2, column `2021`"),
        ("named_column/typo", "did you mean `age_at_death`?"),
        ("error_cells/error_cell", 'the error "#DIV/0!"'),
        ("error_cells/unsaved_formula", "with no saved result"),
    ],
)
def test_refused(case, said):
    assert said in str(failure(lambda: evaluate(case)))


@pytest.mark.parametrize(
    ("case", "said"),
    [
        ("decimal_mark/icd.csv", '"1.250" in the column `deaths` is ambiguous'),
        ("decimal_mark/month.csv", '"1.250" in the column `deaths` is ambiguous'),
        ("coded_ages/m", "ages of 305 to 502 cannot be years"),
    ],
)
def test_warned_of(case, said):
    (warning,) = evaluate(case).warnings
    assert said in warning.message


def test_the_hip_model_with_its_last_death_rate_in_scientific_notation():
    *others, last = (SPECS / "data" / "thr_mortality.csv").read_text().splitlines()
    age, *rates = last.split(",")
    rows = [*others, ",".join([age, *(f"{float(rate):.3E}" for rate in rates)])]
    Path("t.csv").write_text("\n".join(rows))
    result = modelspec.load(SPECS / "thr.mspec", data={"mortality": "t.csv"}).evaluate()
    assert (round(result["qaly"].values[0], 2), result.warnings) == (14.65, ())


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_a_sheet_that_libreoffice_saved(model, ending):
    """Its years are merged over two rows, C2 is =5+5, D5 is =1/0, and row 3 and `old` are hidden."""
    shutil.copy(FILES / "libreoffice" / f"sheet.{ending}", "sheet")
    spec = 'table t = "sheet" by year, k {{ missing: 0; {} }}\nindicator x = {}'
    result = model(spec.format("", "t.v")).evaluate()
    assert result["x"].values.tolist() == [[10, 20], [40, 80]]
    assert [found.message.rpartition(": ")[2] for found in result.warnings] == [
        "the column `old`",
        "row 3",
    ]
    for option, right in {"keep": 150, "drop": 130}.items():
        result = model(spec.format(f"hidden: {option}", "sum(t.v)")).evaluate()
        assert (float(result["x"]), result.warnings) == (right, ())
    assert codes(model(spec.format("hidden: drop", "t.old")).evaluate) == ["E502"]
    assert 'the error "#DIV/0!"' in str(failure(model(spec.format("", "t.w")).evaluate))
