"""Reading patients' files. The exponential's rate, events over years at risk, shows what was read."""

import math
from pathlib import Path

import openpyxl
import pytest

import modelspec
from tests.support import failure

# Twelve events in 39 years, and three patients censored after 2 years each.
TIMES = [0.5 * i for i in range(1, 13)] + [2, 2, 2]
EVENTS = [1] * 12 + [0] * 3
RATE = 12 / 45


def lines(event="1", censored="0", form="{t},{e}", per_year=1):
    rows = enumerate(zip(TIMES, EVENTS, strict=True))
    return "".join(
        form.format(i=i, t=t * per_year, e=event if e else censored) + "\n" for i, (t, e) in rows
    )


def fit(text, **options):
    Path("p.csv").write_text(text, encoding="utf-8")
    usual = {"time": "t", "event": "e", "unit": "year", "family": "exponential"}
    return modelspec.fit("p.csv", **usual | options)


def read(result):
    """The warnings' codes, after checking that every patient was read rightly."""
    assert math.exp(float(result["estimate(ln_rate)"])) == pytest.approx(RATE, rel=1e-6)
    assert float(result["patients"]) == 15
    return [warning.code for warning in result.warnings]


def refused(text, **options):
    return failure(lambda: fit(text, **options)).diagnostics[-1]


@pytest.mark.parametrize(
    "coding",
    ["1/0", "1.0/0.0", "TRUE/FALSE", "Yes/No", "Sí/No", "sim/NÃO", "Dead/Alive", "óbito/censura"],
)
def test_plain_codings(coding):
    assert read(fit("t,e\n" + lines(*coding.split("/")))) == []


@pytest.mark.parametrize(
    ("heading", "event", "censored"),
    [
        ("e", "2", "1"),
        ("e", "1", "2"),
        ("censored", "0", "1"),
        ("cens", "1", "0"),
        ("alive", "no", "yes"),
        ("Sobrevivente", "0", "1"),
        ("Sem progressão", "0", "1"),
        ("on_treatment", "0", "1"),
    ],
)
def test_doubtful_codings_must_be_stated(heading, event, censored):
    text = f"t,{heading}\n" + lines(event, censored)
    found = refused(text, event=heading)
    assert found.code == "E705" and "--event-value" in found.hint
    assert read(fit(text, event=heading, event_value=event)) == []


def test_other_values_are_censored_with_a_warning():
    text = ("t,e\n" + lines("relapse", "well")).replace("2,well", "2,unknown", 1)
    assert read(fit(text, event_value="Relapse")) == ["W501"]
    assert refused(text, event_value="relapsed").hint == 'did you mean "relapse"?'


def test_cdisc():
    text = "USUBJID,PARAMCD,AVAL,AVALU,CNSR\n" + lines("0", "2", "P{i},OS,{t},DAYS,{e}", 365.25)
    text += lines("0", "1", "P{i},PFS,{t},DAYS,{e}")
    options = {"time": "AVAL", "event": "CNSR", "unit": None}
    assert refused(text, **options).hint == 'choose one, as in `--where "PARAMCD=OS"`'
    options["where"] = {"paramcd": "OS"}
    assert read(fit(text, **options)) == ["W501", "W501"]
    assert read(fit(text, **options | {"unit": "days", "event_value": 0})) == []


@pytest.mark.parametrize(
    ("unit", "per_year"), [("day", 365.25), ("week", 365.25 / 7), ("meses", 12)]
)
def test_units(unit, per_year):
    assert read(fit("t,e\n" + lines(per_year=per_year), unit=unit)) == []


def test_a_unit_is_never_taken_in_silence():
    assert read(fit("t,e\n" + lines(), unit=None)) == ["W501"]
    assert read(fit("years,e\n" + lines(), time="years", unit=None)) == []
    assert read(fit("osMonths,e\n" + lines(per_year=12), time="osMonths", unit=None)) == ["W501"]
    assert read(fit("t,e\n(meses),\n" + lines(per_year=12), unit=None)) == ["W501"]
    assert read(fit("os_days,e\n" + lines(), time="os_days")) == ["W707"]
    days = "t,e\n" + lines(per_year=365.25)
    assert refused(days, unit=None).code == "E705"
    assert [w.code for w in fit(days).warnings] == ["W707"]
    assert refused(days, unit="28 days").code == "E701"


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("x,,1", 2),
        ("x,NA,0", 2),
        ("x,-1,0", 2),
        ("x,0,1", 2),
        ("x,>5,0", 2),
        ("x,5%,0", 2),
        ("x,3,", 3),
        ("#7,NA,1", 2),
    ],
)
def test_a_bad_cell_is_an_error_at_its_place(row, column):
    found = refused(f"n,t,e\n{row}\n" + lines(form="{i},{t},{e}"))
    assert (found.code, found.span.line, found.span.column) == ("E504", 2, column)


def test_a_decimal_comma_that_splits_a_cell_is_an_error():
    assert refused("t,e\n1,1,0\n" + lines()).code == "E501"


def test_titles_notes_and_decimal_commas():
    body = lines(form="{i};{t};{e}").replace(".", ",")
    assert read(fit(f"Ensaio fictício\n\nn;T;E\n{body}\nFonte: inventada\n")) == []


def test_an_ambiguous_mark_names_the_flag():
    text = "t;e\n" + "".join(f"{t + 1:.3f};{e}\n" for t, e in zip(TIMES, EVENTS, strict=True))
    assert "--decimal" in refused(text).hint
    assert float(fit(text, decimal=".")["follow_up"]) == 7


def test_no_patient_leaves_in_silence():
    assert read(fit("op,t,e\n" + lines(form="Total,{t},{e}"))) == []
    text = "id,t,e\n" + lines(form="P{i},{t},{e}")
    for row in ("Total,45,12", "P99,,", "#99,,", "99,,"):
        assert read(fit(f"{text}{row}\n")) == ["W503"]
    assert read(fit(text.replace("P14", "P13"))) == ["W707"]


def test_workbooks():
    book = openpyxl.Workbook()
    for sheet, per_year in ((book.active, 1), (book.create_sheet("Other"), 2)):
        sheet.append(["t", "e"])
        for time, event in zip(TIMES, EVENTS, strict=True):
            sheet.append([time * per_year, bool(event)])
    book.active.row_dimensions[3].hidden = True
    book.save("p.xlsx")
    options = {"time": "t", "event": "e", "unit": "year", "family": "exponential"}
    assert "--sheet" in str(failure(lambda: modelspec.fit("p.xlsx", **options)))
    assert read(modelspec.fit("p.xlsx", sheet="Sheet", **options)) == ["W504"]


def test_arms_are_sorted_and_spelling_does_not_split_one():
    def arms(*labels):
        text = "g,t,e\n" + "".join(lines(form=label + ",{t},{e}") for label in labels)
        return fit(text, arm="g")["patients"].labels["arm"]

    assert arms("Placebo", "Fármaco", "farmaco") == ("Fármaco", "Placebo")
    assert arms("10", "9") == ("9", "10")
    assert failure(lambda: arms("a")).diagnostics[0].code == "E705"
    assert failure(lambda: arms("a", "b", "")).diagnostics[0].code == "E504"
