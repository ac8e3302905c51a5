"""Hover, definitions, references, the outline and renaming, as an editor gets them."""

import unicodedata

import pytest
from pygls.exceptions import JsonRpcException

from tests.support.editors import CURSOR

pytestmark = pytest.mark.asyncio(loop_scope="module")

MODEL = """model "M" { currency: USD; discount: 0% }
source trial "Smith_2020 <b>*et al*</b>" { doi: "10.1/x" }
table places = "t.csv" by place { source: trial }
param risk: probability = 10% ~ beta(se: 0.1 * risk) { label: "Risk"; label.es: "Riesgo"; source: trial }
param end = 2 { assumed: true }
let scaled = places.births * risk
let curve = exponential_curve(rate: ln(2) / 3)
fn twice(x, by_how = 2) = x * by_how
outcome cost: USD { categories: drug = "Drug"; categories.es: drug = "Fármaco" }
markov course(risk) {
  cycle: 1 year; horizon: 2 years; count: end; start: well
  let ill = headcount(ill)
  state well "Well" { cost.drug += twice(1, by_how: end) per year; -> ill: risk; -> well: rest }
  state ill
  while well, ill { cost += 0 * ill per year }
}
strategy usual { -> course(risk: risk) }
strategy new { -> course(0) }
indicator spent = cost.drug[strategy: "usual"] + (strategy == "usual") * 0
indicator late = sum(scaled, over: place) * occupancy(course, "ill", at: 1 year)
indicator each = scaled { example: "{value} in {place}" }
scenario safe { risk = risk / 2 }
expect spent > 0 { scenario: safe }
card {
  notes: "A risk of {risk} costs {cost[strategy: \\"usual\\"]} [@trial]."
}
"""


@pytest.fixture
def at(editor):
    """Opens the model, with the cursor where the mark stands in a piece of its text."""
    editor.save("t.csv", "place,births\nNorth,100\nSouth,300\n")

    def place(marked, text=MODEL):
        piece = marked.replace(CURSOR, "")
        assert text.count(piece) == 1
        return editor.type(text.replace(piece, marked))

    return place


@pytest.mark.parametrize(
    ("marked", "said"),
    [
        ("births * ri‸sk", ["risk: probability = 10% ~ beta", "**Risk**", "Source: Smith", "10%"]),
        ("param e‸nd", ["Assumed.", "**Value:** 2"]),
        ("let sc‸aled", ["North: 10; South: 30"]),
        ("places.bi‸rths", ["places.births", "North: 100; South: 300", "Source: Smith"]),
        ("let cu‸rve", ["**Value:** 3 (median survival, in years)"]),
        ("outcome co‸st", ["usual: 3.42 USD; new: 4 USD (per person)"]),  # 2 * (0.9 + 0.81)
        ("-> ill: ri‸sk", ["depends on where it is read"]),
        ("start: we‸ll", ['state well "Well"']),
        ("over: pl‸ace", ["North and South"]),
        ("table pl‸aces", ["Columns: births"]),
        ("[@tr‸ial]", [r"Smith_2020 &lt;b&gt;\*et al\*", "<https://doi.org/10.1/x>"]),
        ("{ri‸sk} costs", ["**Value:** 10%"]),
        ("l‸n(2)", ["ln(x)", "logarithm"]),
        ("be‸ta", ["beta(se:)"]),
    ],
)
async def test_hover(at, marked, said):
    text = await at(marked).hover()
    assert [own for own in said if own not in text] == [], text


async def test_hover_lists_the_first_of_many_values(editor):
    text = await editor.type("dim k = 1 to 25\nlet a‸ = 2 * k").hover()
    assert all(own in text for own in ("2 to 50, by k", "| 20 | 40 |", "and 5 more"))


async def test_a_tables_file_is_its_definition(at):
    assert await at('"t.c‸sv"').definition() == ("t.csv", 1, "")


async def test_hover_follows_an_edit_and_shows_no_stale_value(editor):
    assert "**Value:** 6" in await editor.type("param a = 3\nlet b‸ = 2 * a").hover()
    assert "**Value:** 8" in await editor.type("param a = 4\nlet b‸ = 2 * a\nlet c = (").hover()
    text = await editor.type("param a = 4 *\nlet b‸ = 2 * a").hover()
    assert "Value" not in text and "no value while the spec has errors" in text


async def test_hover_in_the_specs_language(at):
    text = await at("births * ri‸sk", MODEL.replace("currency: USD", 'language: "es"')).hover()
    assert "**Riesgo**" in text and "Fuente: " in text and "**Valor:** 10" in text


async def test_a_word_that_is_no_name_has_no_hover(at):
    assert [await at(marked).hover() for marked in ("count: e‸nd", "A ri‸sk of")] == [None, None]


@pytest.mark.parametrize(
    ("marked", "line"),
    [
        ("-> ill: ri‸sk", 10),
        ("course(ri‸sk: risk)", 10),
        ("course(risk: ri‸sk)", 4),
        ("headcount(i‸ll)", 14),
        ("0 * i‸ll", 12),
        ("while well, i‸ll", 14),
        ('"i‸ll", at', 14),
        ("cost.dr‸ug +=", 9),
        ("over: pl‸ace", 3),
        ('== "us‸ual"', 17),
        ("scenario: sa‸fe", 22),
        ("[@trial‸]", 2),
    ],
)
async def test_definition(at, marked, line):
    assert (await at(marked).definition())[:2] == ("m.mspec", line)


async def test_definition_in_an_import_and_in_broken_text(editor):
    editor.save("a.mspec", "\r\nparam año = 1")
    assert await editor.type('import "a.mspec"\nlet b = a‸ño').definition() == ("a.mspec", 2, "año")
    assert await editor.type('import "a.m‸spec"').definition() == ("a.mspec", 1, "")
    assert await editor.type("param a = (1\nlet b = a‸").definition() == ("m.mspec", 1, "a")


async def test_references_leave_out_a_local_name_that_hides_it(at):
    lines = [line for _, line, _ in await at("param ri‸sk").references(with_declaration=False)]
    assert lines == [4, 6, 17, 22, 22, 25]


async def test_outline(at):
    found = {entry.name: entry for entry in await at("mo‸del").outline()}
    assert list(found)[:5] == ["model", "trial", "places", "risk", "end"]
    assert found["risk"].detail == "param: Risk"
    assert [state.name for state in found["course"].children] == ["ill", "well", "ill"]


@pytest.mark.parametrize(
    ("marked", "changes"),
    [
        (
            "param ri‸sk",
            ["param Z", "0.1 * Z", "births * Z", "(risk: Z)", "{ Z = Z /", "{Z} costs"],
        ),
        ("course(ri‸sk) {", ["course(Z) {", "ill: Z", "course(Z: risk)"]),
        ("param e‸nd", ["param Z", "by_how: Z"]),
        ("by_h‸ow = 2", ["Z = 2", "x * Z", "1, Z: end"]),
        ("state i‸ll", ["state Z", "headcount(Z)", "-> Z:", "well, Z {", '"Z", at']),
        ("state we‸ll", ["state Z", "start: Z", "-> Z:", "while Z,"]),
        ("strategy us‸ual", ["strategy Z", '[strategy: "Z"] +', '== "Z"', '\\"Z\\"']),
        ("source tr‸ial", ["source Z", "place { source: Z", 'Riesgo"; source: Z', "[@Z]"]),
        ("markov co‸urse", ["markov Z", "-> Z(risk", "-> Z(0", "occupancy(Z"]),
        ("cost.dr‸ug +=", ['s: Z = "Drug"', "es: Z =", "cost.Z +=", "cost.Z["]),
        ("table pl‸aces", ["table Z", "Z.births"]),
        ("scenario sa‸fe", ["scenario Z", "scenario: Z"]),
    ],
)
async def test_rename(at, marked, changes):
    (text,) = (await at(marked).renamed("Z")).values()
    assert [own for own in changes if own not in text] == []
    assert text.count("Z") == "".join(changes).count("Z")


async def test_a_renamed_dimension_keeps_its_column(at):
    (text,) = (await at("over: pl‸ace").renamed("lugar")).values()
    assert all(own in text for own in ('by lugar = "place"', "over: lugar", "in {lugar}"))


async def test_rename_keeps_accents_and_line_ends_as_they_were_typed(editor):
    text = unicodedata.normalize(
        "NFD", 'source s "é😀"; param año = 1\r\nlet bebé = a‸ño + año\r\n'
    )
    expected = unicodedata.normalize("NFD", 'source s "é😀"; param y = 1\r\nlet bebé = y + y\r\n')
    assert await editor.type(text).renamed("y") == {"m.mspec": expected}


async def test_rename_reaches_every_spec_that_imports_the_name(editor):
    editor.save("shared.mspec", "param a = 1")
    editor.save("other/b.mspec", 'import """../shared.mspec"""\nindicator b = a')
    editor.save("unrelated.mspec", "param a = 2")
    assert await editor.type('import "shared.mspec"\nindicator c = a‸').renamed("z") == {
        "m.mspec": 'import "shared.mspec"\nindicator c = z',
        "shared.mspec": "param z = 1",
        "other/b.mspec": 'import """../shared.mspec"""\nindicator b = z',
    }


@pytest.mark.parametrize(
    ("text", "name", "reason"),
    [
        ("param a‸ = 1\nparam b = 2", "b", "would mean something else"),
        ("param a‸ = 1\nfn f(x) = x + a", "x", "would mean something else"),
        ("param a‸ = 1\nindicator b = a * pi", "pi", "would mean something else"),
        ("fn f‸(x) = 1\nindicator b = abs(-2)", "abs", "would mean something else"),
        ("param a‸ = 1", "time", "cannot be a name"),
        ("param a‸ = 1", "two words", "cannot be a name"),
        ("indicator a‸ = 1", "evpi", "would get an error"),
        ("param a‸ = 1\nlet b = a +", "c", "cannot be read"),
        ("let a = ex‸p(1)", "c", "part of modelspec"),
        ("import impact\nlet a = roi‸_percent_of(1, 2)", "c", "part of modelspec"),
        ('table t = "t.csv" by strategy\nstrategy a {}\nlet b = t.v‸', "c", "column of a data file"),
        ('table t = "t.csv" by strategy\nstrategy a‸ {}\nindicator b = t.v', "c", "would get an error"),
        ('strategy a‸ {}\nlet w = "a"\nindicator b = strategy == w', "c", "results of m.mspec"),
        ('strategy a‸ {}\nlet w = "a"\nindicator b = 0 * (strategy == w)', "c", '"a" as text'),
        ('strategy a‸ {}\nlet w = "c"\nindicator b = 0 * (strategy == w)', "c", '"c" as text'),
        ('table t = "t.csv" by k = "strategy"\nstrategy a‸ {}', "c", '"a" as text'),
        ("strategy a‸ {}\nindicator b = lost", "c", "must first run without errors"),
        ('import "f.mspec"\nparam x‸ = 1', "y", "in other.mspec"),
    ],
)  # fmt: skip
async def test_a_rename_that_could_change_a_model_is_refused(editor, text, name, reason):
    editor.save("t.csv", "strategy,v\na,1\n")
    editor.save("f.mspec", "indicator r = x")
    editor.save("other.mspec", 'import "f.mspec"\nparam x = 2')
    with pytest.raises(JsonRpcException, match=reason):
        await editor.type(text).renamed(name)
