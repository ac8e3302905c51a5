"""What a card says of partitions, curves, doses, categories and the parts of outcomes."""

import math
import re
from pathlib import Path

import openpyxl
import pytest

from tests.reports.test_text_stays_text import OURS, PAGE, TEXTS, Page

PARTITION = """
    model "P" { discount: 0% }
    source trial "A made-up trial"
    outcome cost: USD { categories: drug = "Drug", care = "Care"; categories.es: drug = "Fármaco" }
    param price: USD = 900 { label: "Net price"; confidential: true; assumed: true }
    param rate = 0.2 { source: trial }
    param flexible = 0 { user: true }
    param rule: years = 52 weeks { assumed: true }
    let slow = exponential_curve(rate: rate) { follow_up: 2 years }
    let fast = weibull_curve(shape: 2, scale: 24, unit: 1 month) { source: trial }
    let spare = gompertz_curve(shape: 1, rate: 1)
    let os = if flexible == 1 then fast else slow { label: "Overall" }
    let pfs = weibull_curve(shape: 0.5, scale: 4)
    let treated = by strategy ("old": stop(pfs, at: rule), "new": stop(pfs, at: 3 years))
    partition p {
      cycle: 1 year; horizon: 30 years; count: start; crossing: cap
      state free "Free" { until: pfs }
      state worse "Worse" { until: os; cost += 7 on entry }
      state dead: death
      while alive { cost.care += 1000 per year }
      while treated { cost.drug += price every 1 year for 2 years }
    }
    strategy old { -> p }
    strategy new { -> p }
    scenario other "Another fit" { flexible = 1 }
"""
MARKOV = """
    outcome cost: USD { discount: 3% }
    markov m { cycle: 1 month; horizon: 2 years; count: end; start: well
      state well { cost += 100 every 2 months for 6 months; -> ill: 0.1; -> well: rest }
      state ill
      while well, ill { cost += 5 per month } }
    strategy s { -> m }
"""


def section(card, heading):
    return re.search(rf"(?ms)^#+ {heading}\n(.*?)(?=^#|\Z)", card)[1]


def row(text, start):
    (line,) = (line for line in text.splitlines() if line.startswith(f"| {start}"))
    return line[2:-2].split(" | ")


def table(card, title):
    lines = card.partition(f"**{title}**\n\n")[2].partition("\n\n")[0].splitlines()
    return {line[2:-2].split(" | ")[0]: line[2:-2].split(" | ")[1:] for line in lines[2:]}


@pytest.mark.slow
def test_a_partition_is_described_with_its_conventions(model):
    card = model(PARTITION).card()
    assert "**Type of model:** Partitioned survival model" in card
    assert 's0 -->|"pfs"| s1\n  s1 -->|"Overall"| s2' in section(card, "p")
    part = section(card.partition("## Technical annex")[2], "p")
    timing = section(card, "Timing and discounting")
    assert row(part, "Worse") == ["Worse", "Overall", "`cost += 7 on entry`"]
    assert row(part, "While alive")[2] == "`cost.care += 1000 per year`"
    assert row(part, "The share given")[1] == "`treated`"
    assert "capped at that one" in part and "Drug `cost.drug`; Care `cost.care`" in part
    assert "runs for 30 cycles of 1 year" in timing and "pass straight through" in timing
    assert "A dose" in timing and "lasts for a stated time" not in timing
    assert "Markov" not in card


@pytest.mark.parametrize(
    ("rule", "words"),
    [("", "stops with an error"), ("crossing: cap_hazard", "the risk on a state")],
)
def test_each_rule_on_crossing_is_put_in_words(model, rule, words):
    text = PARTITION.replace("crossing: cap", rule).replace(
        "shape: 0.5, scale: 4", "shape: 1, scale: 1"
    )
    card = model(text.partition("scenario")[0]).card()
    assert words in card and ("changes no curve in the base case" in card) == bool(rule)


def test_a_markov_model_has_its_shared_payoffs_and_doses(model):
    card = model(MARKOV).card()
    assert row(card, "While in well / ill")[-1] == "`cost += 5 per month`"
    assert "from each entry into that state" in card and "lasts for a stated time" not in card
    assert "pass straight through" not in card and "Survival curves" not in card
    assert re.findall(r"\*\*cost \(USD\), (.*)\*\*", card) == [
        "by state: discounted (per person)",
        "by year: discounted (per person)",
    ]


@pytest.mark.slow
def test_curves_in_use_stand_apart_from_those_of_scenarios(model):
    card = model(PARTITION).card()
    used, others = section(card, "Survival curves"), section(card, "Curves that the base case.*?")
    made = "Exponential, with time in units of 1 year: rate = 0.2."
    assert row(used, "`slow`") == ["`slow`", made, "2 years", "\\[1\\]"]
    assert "For old: Stops at 52 weeks. For new: Stops at 3 years." in row(used, "`treated`")[1]
    assert "`fast`" not in used and "`slow`" not in others
    assert row(others, "`fast`")[1:3] == [
        "Weibull, with time in units of 1 month: shape = 2; scale = 24.",
        "Another fit",
    ]
    assert "uses these curves: `spare`." in others
    median, *shares = row(used, "slow")[2:]
    assert median == f"{math.log(2) / 0.2:.2f}"
    assert shares == [f"{math.exp(-0.2 * years):.1%}" for years in (1, 2, 5, 10, 20)]
    assert "`fast` |" in section(model(PARTITION).card(scenario="other"), "Survival curves")


def test_a_curve_of_bare_numbers_has_no_source(model):
    card = model(PARTITION).card()
    assert "> **No source is given for:** pfs." in card
    assert row(section(card, "Survival curves"), "`treated`")[-1] == (
        "Partly assumed; Partly without a source"
    )


def test_repairs_are_placed_and_measured(model):
    gaps = [math.exp(-math.sqrt(t / 4)) - math.exp(-0.2 * t) for t in range(31)]
    most = gaps.index(max(gaps))
    card = model(PARTITION).card()
    assert row(section(card, "Curves that cross"), "old") == [
        "old",
        "cycle 7 (7 years)",  # the curves cross at 6.25 years
        f"cycle {most} ({most} years)",
        f"{100 * max(gaps):.3g}",
    ]


def test_outcomes_are_split_and_thirty_years_take_eight_rows(model):
    text = PARTITION.replace("cost += 7 on entry", "").replace("= 900", "= 0")
    card = model(text).card().replace(" †", "")
    years = table(card, "cost (USD), by year: undiscounted (per person)")
    periods = {"1": (0, 1), "5": (4, 5), "6–10": (5, 10), "21–30": (20, 30), "Total": (0, 30)}
    assert list(years) == ["1", "2", "3", "4", "5", "6–10", "11–20", "21–30", "Total"]
    for name, (start, end) in periods.items():
        paid = sum(1000 * math.exp(-0.2 * t) for t in range(start, end))
        assert years[name][0] == f"{paid:,.1f}"
    assert (
        table(card, "cost (USD), by category: undiscounted (per person)")["Care"][0]
        == f"{paid:,.0f}"
    )
    assert list(table(card, "cost (USD), by state: undiscounted (per person)"))[:2] == [
        "Free",
        "Worse",
    ]


def test_confidential_inputs_are_marked_and_said_to_be_shown(model):
    loaded = model(PARTITION)
    card = loaded.card()
    assert re.search(r"not redacted.*in full.*Net price", section(card, "Summary"))
    assert row(card, "Net price")[:2] == ["Net price † **Confidential**", "900 USD"]
    assert row(card, "rule")[1] == "52 weeks"
    loaded.evaluate().save("r.xlsx")
    marks = {cells[0]: cells[-1] for cells in openpyxl.load_workbook("r.xlsx")["Inputs"].values}
    assert marks["price"] == "Confidential" and not marks["rate"]


@pytest.mark.slow
def test_a_spec_of_curves_alone_describes_every_operation_in_every_language(model):
    loaded = model("""dim band: bands = "0", "1", "2+"\ndim k = 0 to 2
        let a = gengamma_curve(mu: 1, sigma: 1, q: 0.5)
        let b = spline_curve(gamma: by k (0: -1, 1: 1, 2: 0), knots: k, over: k, scale: "odds")
        let c = steps_curve(by band ("0": 1, "1": 0.9, "2+": 0.8), over: band)
        let d = rates_curve(0.1 + band.lower, over: band)
        let e = cure(cure(delay(accelerate(apply_or(apply_hr(a, 2), 3), 4), after: 1 week), share: 0.1),
          share: 0.2, mixture: false)
        let f = stop(cap(add_hazards(mix(join(a, b, at: 1 year), c, share: 0.3), d), e), at: 9 years)
        let g = blend(max_hazard(a, d, step: 1 month), a, from: 1 year, to: 3 years, step: 1 month)""")
    card = loaded.card()
    assert "Internal knots: 1." in card and "between 1 year and 3 years" in card
    assert row(section(card, "Survival curves"), "c |")[1:3] == ["not reached", "100.0%"]
    for lang in ("es", "pt"):
        assert loaded.card(lang=lang).count("\n| ") == card.count("\n| ")


@pytest.mark.slow
def test_a_page_has_the_diagram_and_the_pictures_and_text_stays_text(model):
    text = TEXTS[0]
    labelled = PARTITION
    for label in ("Overall", "Free", "Drug", "Net price", "Another fit"):
        labelled = labelled.replace(f'"{label}"', f'"{text}"')
    html = model(labelled).card(html=True)
    page = Page(html)
    assert page.tags <= OURS | PAGE and page.texts.count(text) > 5
    assert html.count('<rect class="open"') == 2 and html.count('<rect class="dead"') == 1
    assert (
        html.count("<img ") == 6
    )  # the first page's, the partition, its three curves, and occupancy


@pytest.mark.slow
def test_a_template_may_leave_the_curves_out(model):
    Path("t.jinja").write_text('{% extends "card.md.jinja" %}{% block curves %}{% endblock %}')
    item = "22\\. Study parameters"
    assert "Survival curves" in row(model(PARTITION).card(cheers=True), item)[2]
    assert "Survival curves" not in model(PARTITION).card(cheers=True, template="t.jinja").replace(
        "Survival curves cross", ""
    )


def test_a_curves_source_is_no_source_of_costs(model):
    card = model(PARTITION + "indicator drugs: USD = cost.drug").card(cheers=True)
    assert row(card, "14\\. ")[1] == "**missing**"


def test_a_template_that_hides_the_results_hides_their_parts(model):
    blanks = "".join(f"{{% block {name} %}}{{% endblock %}}" for name in ("results", "annex"))
    Path("t.jinja").write_text('{% extends "card.md.jinja" %}' + blanks)
    card = model(MARKOV).card(template="t.jinja")
    assert "## Structure" in card and "cost (USD), by" not in card
