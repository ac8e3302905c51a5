"""Any spec of individuals gives a result or a diagnostic, and the analyses agree with one another."""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given

import modelspec
from modelspec.syntax.formatting import formatted
from tests.individuals.fuzzing import any_spec
from tests.support import fewer, rows
from tests.test_fuzz import RANDOM, TOKEN, mostly_succeeds, slip

pytestmark = pytest.mark.slow

UNADAPTED = "this differs between individuals"
WORDS = ["person", "track", "set", "pick", "resample", "individuals", "~", "=", "over", "id"]
WORDS += ["u", "f", "n", "v", "who", "born", "own", "c", "p", "x", "cost", "time", "state", ""]


def attempt(analysis, *arguments):
    """Its result, or None if it is refused. An analysis must never take one person for all."""
    try:
        return analysis(*arguments)
    except modelspec.ModelError as failure:
        assert UNADAPTED not in str(failure)
        return None


def loaded(text):
    """The model, if it has a base case."""
    Path("m.mspec").write_text(text, encoding="utf-8")
    model = attempt(modelspec.load, "m.mspec")
    return model if model and attempt(model.evaluate) is not None else None


def against_another(model, random):
    Path("old.mspec").write_text(any_spec(random), encoding="utf-8")
    return modelspec.diff("old.mspec", "m.mspec")


def against_an_edit(model, random):
    text = Path("m.mspec").read_text(encoding="utf-8")
    old, new = random.choice([("= 1.5", "= 2"), ("max: 1)", "max: 0.9)"), ("= 0.8", "= 0.7")])
    Path("old.mspec").write_text(text.replace(old, new), encoding="utf-8")
    return modelspec.diff("old.mspec", "m.mspec", on=random.choice([None, "y"]))


def subgroup(random):
    return {"sex": "f"} if random.random() < 0.3 else None


def card(model, random):
    flags = {name: random.random() < 0.3 for name in ("dsa", "psa", "verify", "cheers", "redact")}
    settings = {"lang": random.choice(["en", "es", "pt"]), "draws": 4, **flags}
    if random.random() < 0.15:
        assert all(model.card_files("card.docx", **settings).values())
    else:
        assert model.card(**settings)


NAMES = ["cost", "q", "y", "icer", "own", "f", "who", "born", "c", "cost.drug", "own * k"]
ANALYSES = [
    lambda model, r: model.evaluate(where=subgroup(r)),
    lambda model, r: model.evaluate(scenario="other", show=r.choice(NAMES)),
    lambda model, r: model.evaluate(by=r.sample(["state", "category", "year"], r.randint(1, 3))),
    lambda model, r: model.trace(where=subgroup(r)),
    lambda model, r: model.trace(individual=r.randint(1, 2)),
    lambda model, r: model.psa(draws=r.choice([2, 5]), curves=True),
    lambda model, r: model.psa(draws=100, evppi="p"),
    lambda model, r: model.psa_scenarios(draws=3),
    lambda model, r: model.dsa(on=r.choice([None, "y", "cost"])),
    lambda model, r: model.grid("p", "k", on=r.choice([None, "y"]), steps=2),
    lambda model, r: model.threshold(r.choice(["p", "price"]), on=r.choice([None, "y"])),
    lambda model, r: model.scenarios(),
    lambda model, r: model.verify(),
    lambda model, r: model.explain(r.choice(NAMES)),
    lambda model, r: modelspec.compare(["m.mspec"]),
    against_another,
    against_an_edit,
    card,
]


def shows(analysis, model, random):
    """Files and pictures are slow, so few results get them."""
    if (found := analysis(model, random)) is None:
        return
    lang = random.choice(["en", "es", "pt"])
    assert found.render("table", lang=lang) and found.render("csv") and found.render("json")
    assert UNADAPTED not in found.render("csv")  # as the reason for a test that is not run
    if random.random() < 0.15:
        found.save("r.xlsx", lang=lang)
    if random.random() < 0.03 and hasattr(found, "save_plots"):
        found.save_plots("pictures", lang=lang)


@mostly_succeeds(RANDOM, times_fewer=6)
def test_any_spec_in_any_analysis(random):
    if model := loaded(any_spec(random)):
        attempt(shows, random.choice(ANALYSES), model, random)
    return bool(model)


def slipped(text, random):
    tokens = TOKEN.findall(text)
    if random.random() < 0.3:
        slip(tokens, random)
    else:
        tokens[random.choice([i for i, t in enumerate(tokens) if t and t in WORDS])] = (
            random.choice(WORDS)
        )
    return "".join(tokens)


@fewer(3)
@given(RANDOM)
def test_a_spec_with_a_slip(random):
    if model := loaded(slipped(any_spec(random), random)):
        attempt(shows, random.choice(ANALYSES), model, random)


def assert_close(found, wanted):
    """Sums that are near to overflowing depend on their order."""
    if np.abs(wanted).max() < 1e100:
        np.testing.assert_allclose(found, wanted, rtol=1e-8, atol=1e-9)


def histories_average_to_the_means(model, random):
    """A history is one person's, so `people:` is taken out."""
    text = Path("m.mspec").read_text(encoding="utf-8")
    Path("m.mspec").write_text(re.sub(r"people: [^}]*", "", text), encoding="utf-8")
    model = modelspec.load("m.mspec", individuals=3)
    result, totals = model.evaluate(), defaultdict(list)
    for number in (1, 2, 3):
        for row in rows(model.trace(individual=number).render("csv")):
            totals[row["name"], row["strategy"], row.get("sex", "")].append(row["value"])
    for row in rows(result.render("csv")):
        if row["name"] in ("cost", "q"):
            name, strategy = f"total({row['name']})", row["strategy"]
            own = totals[name, strategy, row.get("sex", "")] or totals[name, strategy, ""]
            own = own or totals[name, strategy, "m"]
            assert_close(sum(map(float, own)) / 3, float(row["value"]))


def the_parts_add_up(model, random):
    ways = random.sample(["state", "category", "year"], random.randint(1, 3))
    split, result = model.evaluate(by=ways), model.evaluate()
    for name in ("cost", "q"):
        axes = tuple(i for i, dim in enumerate(split[name].dims) if dim in ways)
        assert_close(np.nansum(split[name].values, axes), result[name].values)


def explain_gives_the_result(model, random):
    name = random.choice(["cost", "q", "y"])
    result = model.evaluate()[name]
    for row in rows(model.explain(name).render("csv")):
        if row["depth"] == "0" and row["value"] and all(row.get(dim) for dim in result.dims):
            assert_close(float(row["value"]), float(result.sel(**{d: row[d] for d in result.dims})))


def a_variation_is_a_change(model, random):
    name, outcome = random.choice(["p", "k", "price"]), random.choice(["cost", "q"])
    tornado = model.dsa(on=outcome, params=name)
    for end in ("low", "high"):
        if tornado[end].values.size and np.isfinite(tornado[f"at_{end}"].values).all():
            changed = model.evaluate({name: float(np.nanmax(tornado[end].values))})
            assert_close(tornado[f"at_{end}"].values[..., 0], changed[outcome].values)


def a_draw_is_a_change(model, random):
    draws = model.psa(draws=3)
    draws.save_draws("draws.csv")
    row = random.choice(rows(Path("draws.csv").read_text(encoding="utf-8-sig")))
    changed = model.evaluate({name: row[name] for name in ("p", "k", "price") if name in row})
    for name in ("cost", "q"):
        assert_close(draws.samples(name).values[..., int(row["draw"]) - 1], changed[name].values)


def the_layout_changes_nothing(model, random):
    text = formatted(Path("m.mspec").read_text(encoding="utf-8"), "m.mspec")
    assert loaded(text).evaluate().render("csv") == model.evaluate().render("csv")


AGREEMENTS = [
    histories_average_to_the_means,
    the_parts_add_up,
    explain_gives_the_result,
    a_variation_is_a_change,
    a_draw_is_a_change,
    the_layout_changes_nothing,
]


@mostly_succeeds(RANDOM, times_fewer=6)
def test_the_analyses_agree(random):
    if model := loaded(any_spec(random)):
        attempt(random.choice(AGREEMENTS), model, random)
    return bool(model)
