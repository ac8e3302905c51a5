"""The sum of the budgets of different people, such as a country's regions."""

import csv
import io

import numpy as np
import openpyxl
import pytest

from tests.commands.test_budget_card import section
from tests.commands.test_budget_reports import REGIONS, SIMPLE, assert_close, lines

# The north is SIMPLE. In the south 210, 200 and 200 start, of whom 42, 80 and 120 get the new drug.
IMPACT = np.add([5_940, 16_300, 31_700], [11_340, 32_100, 62_900])
TOTAL, YEARS_ON_NEW = 160_280, (22 + 62 + 122) + (42 + 122 + 242)
YEARLY, WHOLE = "sum(budget_impact, over: region)", "sum(total(budget_impact), over: region)"
DRAWN = REGIONS.replace('"south": 200)', '"south": 200) ~ normal(se: 10)')


def test_eval_gives_the_sum_first(model):
    found = model(REGIONS).evaluate()
    printed = lines(found)
    at = printed.index(
        ["Budget impact: undiscounted totals by year, summed over every region (USD)"]
    )
    assert printed[at + 3 : at + 7] == [
        ["Without adoption", "32,000", "62,000", "92,000", "186,000"],
        ["With adoption", "49,280", "110,400", "186,600", "346,280"],
        ["Budget impact", "17,280", "48,400", "94,600", "160,280"],
        ["Cumulative impact", "17,280", "65,680", "160,280"],
    ]
    assert at < printed.index(["Budget impact: undiscounted totals by year (USD)"])
    assert "no total" not in " ".join(str(found).split())


def test_programs_and_workbooks_get_the_sum(model):
    found = model(REGIONS).evaluate()
    rows = list(csv.DictReader(io.StringIO(found.render("csv"))))
    assert_close([float(row["value"]) for row in rows if row["name"] == YEARLY], IMPACT)
    assert_close(found["sum(cumulative(budget_impact), over: region)"], IMPACT.cumsum())
    found.save("b.xlsx")
    book = openpyxl.load_workbook("b.xlsx")
    row = list(book.worksheets[0].values)[3]
    assert row[1:4] == ("Total", "Budget impact", "Total")
    assert_close(row[4:], [*IMPACT, TOTAL])
    (row,) = [row for row in book["Results"].values if row[0] == WHOLE]
    assert "Budget impact, total for 2027–2029, summed over every region" in row


@pytest.mark.slow
def test_where_leaves_the_sum_out_only_if_it_drops_a_region(model):
    loaded = model(DRAWN)
    for where, has_sum in (
        ({"region": "north"}, False),
        ({"region": ["south", "north"]}, True),
        ({"budget_year": 2028}, True),
    ):
        for report in (
            loaded.evaluate(where=where),
            loaded.psa(draws=2, where=where),
            loaded.dsa(where=where),
        ):
            assert ("summed over every region" in str(report)) == has_sum
            assert (WHOLE in report.render("csv")) == has_sum
    assert_close(loaded.evaluate(where={"budget_year": 2028})[WHOLE], TOTAL)


def test_only_the_dimensions_of_people_are_added_up(model):
    text = REGIONS.replace("m(price,", 'm(price - by deal ("list": 0, "cut": 100),')
    text = text.replace("entering: eligible", 'entering: eligible * by sex ("f": 30%, "m": 70%)')
    text = text.replace("repeat(10,", "repeat(repeat(5, over: sex),")
    found = model(text + 'dim deal = "list", "cut"\ndim sex = "f", "m"').evaluate()
    whole = found["sum(total(budget_impact), over: region, over: sex)"]
    assert whole.dims == ("deal",)
    assert_close(whole, [TOTAL, TOTAL - 100 * YEARS_ON_NEW])
    said = " ".join(str(found).split())
    assert "summed over every region and sex" in said
    assert "for each deal, and no total of them is shown" in said
    assert "`sum(budget_impact, over: deal)` gives one" in said


def test_people_by_budget_year_are_no_groups(model):
    text = SIMPLE.replace("entering: eligible", "entering: eligible + budget_year")
    assert "sum(" not in model(text).evaluate().render("csv")


@pytest.mark.slow
def test_one_number_of_people_beside_one_by_region_is_doubted(model, cli):
    model(REGIONS)
    assert "W411" not in cli("eval", "m.mspec").stderr
    model(REGIONS.replace("repeat(10, over: region)", "10"))
    for command in ("eval", "dsa", "card"):
        assert cli(command, "m.mspec").stderr.count("`starting` does not vary by `region`") == 1


def test_psa_sums_within_each_draw(model):
    # Each region's 1 more a year adds 524, and they are drawn independently.
    found = model(DRAWN).psa(draws=10_000, seed=1)
    assert float(found[f"sd({WHOLE})"]) == pytest.approx(5_240 * 2**0.5, rel=0.03)
    assert_close(found.samples(WHOLE), found.samples("total(budget_impact)").values.sum(0))
    (row,) = [row for row in lines(found) if row[:2] == ["Budget impact", "Total"]]
    assert row[3].startswith(f"{float(found[f'lower({WHOLE})']):,.0f} to ")


def test_dsa_moves_one_region_at_a_time_in_the_sum(model):
    loaded = model(REGIONS)
    low = loaded.dsa()[f"at_low({WHOLE})"]
    assert_close(low.sel(parameter="price"), TOTAL - 100 * YEARS_ON_NEW)
    assert_close(low.sel(parameter='eligible[region: "south"]'), TOTAL - 40 * 524)
    found = loaded.threshold("price", on="sum(budget_impact, over: region, over: budget_year)")
    assert float(found["value"]) == pytest.approx(300 - TOTAL / YEARS_ON_NEW)


def test_each_scenario_has_its_sum(model):
    loaded, cheap = model(DRAWN), TOTAL - 100 * YEARS_ON_NEW
    found = loaded.scenarios()
    assert_close(found[WHOLE], [TOTAL, cheap])
    assert ["cheap", "10,880", "30,000", "58,200", f"{cheap:,}"] in lines(found)
    assert "summed over every region" in str(loaded.psa_scenarios(draws=2))


def test_one_value_for_every_region_is_still_summed(model):
    found = model(REGIONS + "scenario even { eligible = 100 }").scenarios()
    assert_close(found[WHOLE].sel(scenario="even"), 2 * 53_940)


@pytest.mark.slow
def test_the_card_leads_with_the_sum(model):
    loaded = model(DRAWN)
    card = loaded.card(dsa=True, psa=True, draws=50)
    summary = section(card, "Summary")
    sentence = "summed over every region: in 2027–2029, adoption increases spending by 160,280 USD"
    assert summary.index(sentence) < summary.index("north:")
    assert "for the 920 people" in summary
    assert summary.count("The 95% interval of the impact") == 3
    for text in ("| Budget impact | 17,280 |", "Base case: 160,280.", "| Cheap | 10,880 |"):
        assert text in section(card, "Budget impact")
    files = loaded.card_files("card.md", plots="pictures")
    assert {"budget", "budget_north"} <= {path.stem for path in files}
