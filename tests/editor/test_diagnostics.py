"""Diagnostics, results in line and quick fixes, as an editor gets them."""

import asyncio
import re
import unicodedata

import pytest
from lsprotocol import types

from tests.support.editors import Editor, connected

pytestmark = pytest.mark.asyncio(loop_scope="module")

MODEL = """model "M" { currency: USD; discount: 0% }
param p: probability = 10%
param price: USD = 30
outcome cost: USD
outcome life: life_years
markov m(risk) {
  cycle: 1 year; horizon: 2 years; count: end; start: alive
  state alive {
    life += 1 per year
    -> dead: risk
    -> alive: rest
  }
  state dead: death
}
strategy usual { -> m(p) }
strategy new { cost += price; -> m(0) }
decision { cost: cost; effect: life }
indicator doubled = (price * 2) { label: "Twice" }
"""


async def test_unsaved_text_is_checked_and_a_mended_error_goes(editor):
    editor.save("m.mspec", "param saved = 1")
    assert await editor.type("let a = saved").problems() == [("E201", "saved")]
    assert await editor.type("let a = 2").problems() == []


async def test_a_text_with_no_file(editor):
    assert await editor.type("indicator a = b", "untitled:Untitled-1").problems() == [("E201", "b")]


async def test_results_and_expectations_are_shown_in_line(editor):
    checks = """expect doubled == 60
expect doubled == 61 +- 0.5
scenario dear { price = 50 }
expect doubled == 100 { scenario: dear }
"""
    assert await editor.type(MODEL + checks).hints() == {
        "outcome cost: USD": "= usual: 0 USD; new: 30 USD",
        "outcome life: life_years": "= usual: 1.71; new: 2",  # 0.9 + 0.81
        "decision { cost: cost; effect: life }": "new: 103.4 USD per life year gained",  # 30 / 0.29
        "indicator doubled = (price * 2)": "= 60",
        "expect doubled == 60": "✓ holds",
        "expect doubled == 61 +- 0.5": "✗ does not hold",
        "expect doubled == 100": "✓ holds",
    }
    assert [code for code, _ in await editor.problems()] == ["E609"]


async def test_a_dominant_ratio_is_shown_in_words(editor):
    hints = await editor.type("indicator r = icer_of(-5, 2)").hints()
    assert list(hints.values()) == ["= dominant"]


async def test_a_fault_in_a_scenario_names_it(editor):
    (found,) = await editor.type(MODEL + "scenario bad { p = 2 }").diagnostics()
    assert (found.code, "scenario `bad`" in found.message) == ("E603", True)


async def test_one_broken_line_hides_no_error_of_any_later_stage(editor):
    text = MODEL.replace("-> alive: rest", "-> alive: 0.5")
    text += "let a = 1 +\nlet b = nothing\nlet c = a * 2\nparam r: BRL = 1\nlet d = r + price\n"
    assert [code for code, _ in await editor.type(text).problems()] == [
        "E602",
        "E102",
        "E201",
        "E306",
    ]


async def test_a_broken_line_hides_nothing_in_its_own_block(editor):
    text = MODEL.replace("cycle: 1 year", "let x = (1; 2)\n  cycle: 1 year +")
    text = text.replace("1 per year", "1,5 per year").replace("dead: risk", "dead: x * rsk")
    assert await editor.type(text).problems() == [
        ("E105", ";"),
        ("E102", ";"),
        ("E104", "1,5"),
        ("E201", "rsk"),
    ]


@pytest.mark.parametrize(
    "line", ['model "M" { discont: 3% }', "parma q = 1", "let b = price * 2 +"]
)
async def test_plain_errors_are_found_beside_a_line_that_could_reach_anything(editor, line):
    text = f"{line}\nparam p: probability = 2\nlet c = price"
    assert [code for code, _ in await editor.type(text).problems()][1:] == ["E603", "E201"]


async def test_a_call_of_a_broken_function_is_no_error(editor):
    assert len(await editor.type("fn exp(x, y) = x *\nlet a = exp(1, 2)").problems()) == 1


async def test_a_fix_is_not_offered_outside_its_scope(editor):
    text = "fn f(prize) = prise\nlet a = prise"
    assert await editor.type(text).fixed() == [text.replace("= prise", "= prize", 1)]


async def test_every_use_of_an_undeclared_name_is_marked(editor):
    found = await editor.type("let a = lost\nlet b = 1 + lost").problems()
    assert found == [("E201", "lost")] * 2


@pytest.mark.parametrize(
    ("old", "new", "shown"),
    [
        ("(price * 2)", "price *", ["cost", "life", "decision"]),
        ("life += 1 per year", "life += 1 per", ["doubled"]),
        ("-> m(p) }", "-> m(p }", ["doubled"]),
        ("= 10%", "= 110%", ["doubled"]),
        ("USD = 30", "USD = 30,5", []),
        ("strategy usual", "stratgy usual", []),
        ("discount: 0%", "discount: 3,5%", []),
        ('model "M"', 'model: "M"', []),
        ("strategy usual", "strategy: usual", ["doubled"]),
        (
            "strategy usual { -> m(p) }",
            'let a = """\nstrategy usual {}\ncard { notes: """x""" }',
            [],
        ),
        ("strategy usual", "let open = max(1,\n  strategy usual", ["doubled"]),
        ("param p:", 'import "absent.mspec"\nparam p:', []),
    ],
)
async def test_no_result_that_an_error_could_reach_is_shown(editor, old, new, shown):
    hints = await editor.type(MODEL.replace(old, new)).hints()
    assert [re.findall(r"\w+", head)[not head.startswith("decision")] for head in hints] == shown


async def test_a_broken_function_does_not_uncover_the_built_in_that_it_hides(editor):
    assert await editor.type("fn abs(x) = x *\nindicator a = abs(-2)").hints() == {}


async def test_imports_are_read_from_the_editor_before_the_disk(editor):
    editor.save("parts/inputs.mspec", "param a = 2")
    main = 'model "M"\nimport "parts/inputs.mspec"\nindicator b = a * 3'
    assert await editor.type(main).hints() == {"indicator b = a * 3": "= 6"}
    editor.type("param a = 5", "parts/inputs.mspec").name = "m.mspec"
    assert await editor.hints() == {"indicator b = a * 3": "= 15"}
    editor.close("parts/inputs.mspec")
    assert await editor.hints() == {"indicator b = a * 3": "= 6"}


async def test_an_error_in_a_closed_import_is_shown_there_and_at_the_import(editor):
    editor.save("inputs.mspec", "\ufeffparam a = lost\r\n")
    editor.type('import "inputs.mspec"\nindicator b = a')
    assert await editor.problems() == [("E201", '"inputs.mspec"')]
    assert await editor.problems("inputs.mspec") == [("E201", "lost")]
    assert await editor.type("indicator b = 1").problems("inputs.mspec") == []


async def test_a_fragment_is_checked_within_the_spec_that_imports_it(editor):
    editor.save("m.mspec", 'model "M"\nimport "parts/results.mspec"\nparam a = 4')
    editor.save("parts/results.mspec", "")
    editor.type("indicator b‸ = a / 2", "parts/results.mspec")
    assert (await editor.problems(), await editor.hints()) == (
        [],
        {"indicator b = a / 2": "= 2 (m.mspec)"},
    )
    assert "As a part of m.mspec" in await editor.hover()


@pytest.mark.slow
async def test_a_table_that_another_program_saves_is_read_again(editor):
    editor.save("t.csv", "k,v\na,1\nb,2\n")
    editor.type('table t = "t.csv" by k\nindicator all = sum(t.v)')
    assert list((await editor.hints()).values()) == ["= 3"]
    editor.save("t.csv", "k,v\na,1\na,20\n")
    while not editor.client.diagnostics[editor.uri("m.mspec")]:  # with no request to prompt it
        published = editor.client.wait_for_notification(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        await asyncio.wait_for(published, 120)
    (found,) = await editor.diagnostics()
    assert (found.code, editor.covered(found.range)) == ("E503", '"t.csv"')
    assert found.message.startswith("t.csv:3:")


async def test_it_reads_nothing_outside_the_spec_and_the_workspace(editor, tmp_path):
    (tmp_path / "secret.mspec").write_text("param secret = 1 +")
    (tmp_path / "secret.csv").write_text("k,v\na,1\n")
    for line in ('import "{}.mspec"', 'table t = "{}.csv" by k'):
        found = await editor.type(line.format((tmp_path / "secret").as_posix())).problems()
        assert [code for code, _ in found] == ["E110"]
    editor.save("../beside.mspec", "param a = 1")
    assert await editor.type('import "../beside.mspec"').problems() == []


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("form", ["NFC", "NFD"])
async def test_places_are_right_for_any_characters_and_line_ends(editor, end, form):
    lines = ['\ufeffsource s "😀 \u2028 é"; let año = niño', "# \f \x85 😀", 'let c = "𝛼é" == bebé']
    text = unicodedata.normalize(form, end.join(lines))
    marked = [unicodedata.normalize("NFC", own) for _, own in await editor.type(text).problems()]
    assert marked == ["niño", "bebé"]


async def test_a_file_that_the_editor_decoded_wrongly_gets_a_warning(editor):
    text = 'param a = 1 { label: "Año" }'.encode("cp1252").decode(errors="replace")
    assert await editor.type(text).problems() == [("W501", "\N{REPLACEMENT CHARACTER}")]


async def test_messages_and_results_are_in_the_specs_language(editor):
    editor.type('model "M" { language: "pt" }\nindicator a = 1234.5\nlet b = aa\nexpect a > 1')
    assert list((await editor.hints()).values()) == ["= 1_234.5", "✓ verifica-se"]
    assert "dica: você quis dizer `a`?" in (await editor.diagnostics())[0].message


@pytest.mark.slow
async def test_flags_and_columns_in_bytes(tmp_path):
    (tmp_path / "other").mkdir()
    (tmp_path / "other" / "a.mspec").write_text("param a = 1")
    flags = ["--lang", "es", "--allow", tmp_path / "other", "--stdio", "--time-limit", 100]
    async with connected(tmp_path / "own", *flags, encoding="utf-8") as client:
        editor = Editor(client, tmp_path / "own", "utf-8")
        editor.type('import "../other/a.mspec"; let é = "😀" == niño + a')
        assert await editor.problems() == [("E201", "niño")]
        assert "declar" in (await editor.diagnostics())[0].message.split("\n")[0].split("no ")[1]


@pytest.mark.slow
async def test_a_model_that_takes_minutes_is_stopped(tmp_path):
    slow = """dim k = 1 to 2000
outcome life: life_years
markov m { cycle: 1 day; horizon: 90_000 days; count: end; start: a
  state a { life += 1 per year; -> b: 0.001 * exp(-time / k) ^ (k / (1 + time)); -> a: rest }; state b }
strategy s { -> m }
let z = 50.000
"""
    async with connected(tmp_path, "--time-limit", 1) as client:
        editor = Editor(client, tmp_path).type(slow)
        assert await editor.hints() == {}
        *_, note = await editor.diagnostics()
        assert "stopped checking this spec after 1 seconds" in note.message
        assert (await editor.outline())[0].name == "k"


TREE = "outcome cost: USD\nstrategy s { a: 0.5; -> t }\ntree t { cost += 1 }"
MARKOV = """model "M" { discount: 0% }
outcome cost: USD
markov m { cycle: 1 month; horizon: 1 year; count: end; start: a; state a { cost += 1 per year } }
strategy s { -> m }"""
YEARLY = 'param c = 9 { unit: "per year" }\n'
BANDS = 'dim age: bands = "0-9", "10-14"\nlet x = age.lower\n'


@pytest.mark.parametrize(
    ("text", "old", "new"),
    [
        ("param price = 1\nlet a = 2 * prise", "prise", ["price"]),
        ('param a = 1 { lable: "A" }', "lable", ["label"]),
        ("parm a = 1", "parm", ["param"]),
        ("param a: probabilty = 1", "probabilty", ["probability"]),
        ("param a = 1 ~ gama(se: 1)", "gama", ["gamma"]),
        ("let a = rate_to_prob(1, periods: 1 year)", "periods", ["period"]),
        ('dim k = "male", "female"\nlet a = by k ("male": 1, "femal": 2)', "femal", ["female"]),
        ('dim k = "male", "b"\nlet a = by k ("male": 1, "b": 2)[k: "mael"]', "mael", ["male"]),
        ('table t = "t.csv" by k\nlet a = t.birth', "birth", ["births"]),
        ('table t = "t.csv" by k\nlet a = t.Both_sexs', "Both_sexs", ['"Both sexes"']),
        ('table t = "tt.csv" by k', "tt.csv", ["t.csv"]),
        ('param price = 1\ncard { notes: "It is {prise}." }', "prise", ["price"]),
        ("let a = 1,500", "1,500", ["1_500", "1.500"]),
        ("let a = max(1,5)", "1,5", ["1.5", "1, 5"]),
        ("let a = 1 250 000", "1 250 000", ["1_250_000"]),
        ("let a = 12 / 1/2 month", "1/2 month", []),
        ('table t = "t.csv" by k\nlet a = t', "t", ["t.births"]),
        ("param c: USD = 9\nscenario s { c = c + 20% }", "c + 20%", ["c * (1 + 20%)"]),
        ("param c: USD = 9\nscenario s { c = 80% }", "80%", ["c * (1 + 80%)", "c * 80%"]),
        (MARKOV.replace(" per year", ""), "1 }", ["1 per year }", "1 per cycle }", "1 on entry }"]),
        (MARKOV.replace("1 month", "1 week"), "1 year", ["52 weeks", "53 weeks"]),
        (MARKOV.replace("cost +=", "cost.other +="), "cost.other", ["cost"]),
        ("let a = 50.000", "50.000", ["50_000", "50"]),
        ("let a = max(1; 2)", ";", [","]),
        ("let a = 1/2 month", "1/2 month", ["(1/2) * 1 month", "1 / (2 month)"]),
        ("let a = 2 ** 3", "**", ["^"]),
        ("let a = 2 × 3", "×", ["*"]),
        ("let a = 2 <> 3", "<>", ["!="]),
        ("let a = 1 && 0", "&&", ["and"]),
        ("// note\nlet a = 1", "//", ["#"]),
        ("let a = 'Peru'", "'Peru'", ['"Peru"']),
        ("expect 1 = 1", "=", ["=="]),
        ("let a = log(2)", "log", ["ln", "log10"]),
        ('import "impact"', '"impact"', ["impact"]),
        (BANDS + "let y = x[age: 10 - 14]", "10 - 14", ['"10-14"']),
        (BANDS + "let y = 2 * age", "2 * age", [f"2 * age.{x}" for x in ("lower", "mid", "upper")]),
        (TREE, "-> t", ["-> t: rest"]),
        (MARKOV.replace("1 year", "12"), "12", ["12 years", "12 months"]),
        (MARKOV.replace("count: end", "count: half"), "half", []),
        (YEARLY + MARKOV.replace("+= 1 per year", "+= c per cycle"), "per cycle", ["per year"]),
        (MARKOV.replace("+= 1 per", "+= (time <= 6 months) per"), "<=", ["<"]),
        (MARKOV.replace("1 year", "(1 +\n 2)"), "1 +", []),
    ],
)  # fmt: skip
async def test_quick_fixes(editor, text, old, new):
    editor.save("t.csv", "k,births,Both sexes\na,1,2\n")
    before, _, after = text.rpartition(old)
    assert await editor.type(text).problems()
    assert await editor.fixed() == [before + own + after for own in new]


async def test_a_quick_fix_imports_a_library_with_the_files_line_ends(editor):
    text = "# Notes\r\nlet a = roi_percent_of(1, 2)\r\n"
    assert await editor.type(text).fixed() == [text.replace("let", "import impact\r\nlet")]


async def test_formatting(editor):
    assert await editor.type("let  a=1+2 # 😀\r\n").formatted() == "let a = 1 + 2    # 😀\r\n"
    assert await editor.type("let  a=1+").formatted() == "let  a=1+"
