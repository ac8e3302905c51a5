import pytest

import modelspec
from modelspec.diagnostics import Code
from tests.support import BUNDLED, SPECS, each_spec, exactly, rows


def test_a_formula_leads_to_sources_and_rows(model):
    text = """
        source s "A survey"
        table t = "t.csv" by k { assumed: true }
        param price = 3 { source: s }
        fn twice(x) = 2 * x
        let each = twice(price) - 7
        indicator total = each * t.n[k: "b"]
    """
    said = str(model(text, t="title\nk,n\na,1\nb,5\n").explain("total"))
    for line in (
        "total = -5",
        "= (-1) * 5",
        "= 6 - 7",
        "= 2 * 3",
        "t.csv, row 4: assumed",
        "@s: A survey",
    ):
        assert line in said


@pytest.mark.parametrize(("name", "part"), [("sumatriptan", "path"), ("thr", "state")])
def test_the_parts_of_an_outcome_add_up(name, part):
    model = modelspec.load(SPECS / f"{name}.mspec")
    for (strategy,), total in model.evaluate()["cost"].items():
        steps = rows(model.explain("cost", where={"strategy": strategy}, depth=1).render("csv"))
        parts = [float(s["value"]) for s in steps if s["name"].startswith((f"{part} ", "payoff"))]
        assert len(parts) > 1 and sum(parts) == exactly(total)
        assert {step["depth"] for step in steps} == {"0", "1"}


@pytest.mark.parametrize("spec", each_spec(BUNDLED))
def test_every_result_is_explained_with_its_own_value(spec):
    model = modelspec.load(spec)
    for name, array in list(model.evaluate().items())[-4:]:
        at, value = list(array.items())[-1]
        report = model.explain(name, where=dict(zip(array.dims, at, strict=True)))
        assert rows(report.render("csv"))[0]["value"] == str(value).replace("nan", "")
        assert f"{name} = " in str(report)


def test_every_code_is_explained(cli):
    for code in Code:
        assert code.meaning in cli("explain", code.value).stdout
    assert "sum to 1" in cli("explain", SPECS / "hiv.mspec", "E602").stdout
    assert cli("explain", "E999").exit_code == 2


@pytest.mark.parametrize("outcome", ["cost", "accrued(cost, to: 2 years)"])
def test_one_strategys_part_of_an_outcome(model, outcome):
    loaded = model("""model "m" { discount: 0% }; outcome cost: USD; dim sex = "m", "f"
        markov m { cycle: 1 year; horizon: 2 years; count: end; start: ill
          state ill { cost += by sex ("m": 21, "f": 22) per year } }
        strategy s { cost += 1 }; strategy t { -> m }""")
    text = str(loaded.explain(f'{outcome}[strategy: "t"]', where={"sex": "m"}))
    assert "state ill = 42" in text
