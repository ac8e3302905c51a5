import math

import numpy as np
import pytest

import modelspec
from modelspec import ir
from modelspec.functions import BUILTINS
from tests.support import BUNDLED, codes, each_spec, exactly

DIMS = """
dim sex = "male", "female"
dim year = 2012, 2017
dim age: bands = "0-9", "10-14", "15+" { open_end: 25 }
param x = by sex ("female": 2, "male": 1) * by year (2012: 10, 2017: 100)
param q = by age ("0-9": 1, "10-14": 2, "15+": 3)
"""


@pytest.mark.parametrize(
    ("formula", "wanted"),
    [
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2^-1", 0.5),
        ("5% + 1_000", 1000.05),
        ("6 months + 1 week + 1 day", 0.5 + 8 / 365.25),
        ("0.1 + 0.2 == 0.3", 1),
        ("floor(0.1 * 3 / 0.3 * 3)", 3),
        ("not 1 > 2 and (true or false)", 1),
        ("round(2.5) + round(-0.125, 2) + ceil(1.2) + mod(-1, 3)", 3 - 0.13 + 2 + 2),
        ("round(600_000_000_001) - 6e11", 1),
        ("round(6_000_000_000.01, 2) * 100 - 6e11 < 1.5", 1),
        ("round(2_000_000_499_999, -6) - 2e12", 0),
        ("floor(600_000_000_000.6) - 6e11", 0),
        ("ceil(600_000_000_000.4) - 6e11", 1),
        ("floor(0.57 * 1e12) - 57e10", 0),
        ("mod(2_000_000_000_001, 1000) + mod(2_000_000_000_999, 1000)", 1000),
        ("mod(2_000_000_000_001, -1000)", -999),
        ("if 0 then 1 / 0 else ln(exp(2)) + sqrt(9) + log10(100) + abs(-1)", 8),
        ("rate_to_prob(0.1, 2 years)", 1 - math.exp(-0.2)),
        ("prob_to_rate(0.19, 2 years)", -math.log(0.9)),
        ("rescale_prob(0.19, from: 2 years, to: 1 year)", 0.1),
        ("prob_to_odds(0.2) + odds_to_prob(3)", 1),
        ("inv_logit(logit(0.3)) + normal_cdf(0)", 0.8),
        ("apply_rr(0.2, 2)", 0.4),
        ("apply_or(0.2, 4)", 0.5),
        ("apply_hr(0.1, 2)", 0.19),
        ("annuity(2, rate: 25%) + annuity(1, rate: 25%, after: 1 year)", 2.6),
        ("present_value(100, after: 2 years, rate: 25%)", 64),
        ('x[sex: "female", year: 2017]', 200),
        ("sum(x)", 330),
        ("sum(x, over: sex)", [30, 300]),
        ("sum(x, keep: sex)", [110, 220]),
        ('mean(x, over: sex, weights: by sex ("male": 3, "female": 1))', [12.5, 125]),
        ("max(x, over: sex, over: year) + min(1, 2, -3)", 197),
        ("cumsum(q, over: age)", [1, 3, 6]),
        ("cumprod(q + 1, over: age)", [2, 6, 24]),
        ("rank(min(q, 2), over: age)", [1, 2.5, 2.5]),
        ("age.mid", [5, 12.5, 20]),
        ("q[age: 14.99] + q[age: 15] + q[age: 200]", 8),
        ("q[age: year - 2005]", [1, 2]),
        ('if sex == "male" then 1 else 5', [1, 5]),
    ],
)
def test_formula(value, formula, wanted):
    assert value(formula, DIMS) == exactly(wanted)


def test_tables_align_by_label_not_by_position(value):
    tables = 'table a = "a.csv" by k\ntable b = "b.csv" by k'
    assert value("a.v * b.v", tables, a="k,v\nx,1\ny,2", b="k,v\ny,10\nx,100") == [100, 20]


def test_selection_through_a_text_column(value):
    tables = 'table s = "s.csv" by state\ntable r = "r.csv" by region'
    found = value(
        "r.v[region: s.region]", tables, s="state,region\na,N\nb,S\nc,N", r="region,v\nS,2\nN,1"
    )
    assert found == [1, 2, 1]


def test_absent_rows_are_zero_only_if_the_table_says_so(value):
    table, rows = 'table t = "t.csv" by a, b', "a,b,v\nx,p,1\ny,q,2"
    assert value("sum(t.v)", table + " { missing: 0 }", t=rows) == 3
    assert codes(lambda: value("sum(t.v)", table, t=rows)) == ["E505"]


def test_a_register_is_tallied_into_the_declared_bands(value):
    table = 'dim age: bands = "0-9", "10-19", "20+"\ntable t = "t.csv" by age { rows: count }'
    assert value("t.count", table, t="age\n3\n9.9\n45") == [2, 0, 1]


def test_a_declaration_hides_a_builtin_and_an_argument_hides_a_declaration(value):
    assert value("exp(2)", "param x = 100\nfn exp(x, y = x + 1) = x * y") == 6


def test_imports_are_read_once_and_from_their_own_folder(model, tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/t.csv").write_text("k,v\nx,4")
    (tmp_path / "lib/a.mspec").write_text('import "../m.mspec"\ntable t = "t.csv" by k')
    text = 'import "lib/a.mspec"\nimport "lib\\a.mspec"\nindicator v = sum(t.v)'
    assert float(model(text).evaluate()["v"]) == 4


def test_a_change_keeps_dimensions_and_what_depends_on_it_follows(model):
    loaded = model(DIMS + "param y = 2 * q\nindicator it = y\nscenario s { q = 5 }")
    assert loaded.evaluate({"q": 7})["it"].values.tolist() == [14, 14, 14]
    found = loaded.evaluate({'q[age: "15+"]': "q + 1"}, scenario="s")
    assert found["it"].values.tolist() == [10, 10, 12]


@pytest.mark.parametrize(
    ("distribution", "mean"),
    [
        ("beta(2, 6)", 0.25),
        ("gamma(shape: 6, rate: 2)", 3),
        ("gamma(shape: 6, scale: 2)", 12),
        ("normal(4, 1)", 4),
        ("lognormal(1, 2)", math.exp(3)),
        ("uniform(1, 2)", 1.5),
        ('dirichlet(by sex ("male": 3, "female": 1), over: sex)', [0.75, 0.25]),
    ],
)
def test_with_no_base_value_the_base_is_the_mean(value, distribution, mean):
    assert value("p", f"{DIMS}param p ~ {distribution}") == exactly(mean)


@pytest.mark.parametrize(
    "name", [name for name, builtin in BUILTINS.items() if builtin.compute and not builtin.along]
)
def test_no_builtin_turns_a_fault_into_a_number(name):
    builtin = BUILTINS[name]
    count = len(builtin.signature.names)
    for faulty in range(count):
        for other in (0.0, 0.5, 1.0):
            arguments = [np.array([np.nan if i == faulty else other]) for i in range(count)]
            with np.errstate(all="ignore"):
                assert not np.isfinite(builtin.compute(*arguments)).any(), (faulty, other)


@pytest.mark.parametrize("path", each_spec(BUNDLED))
def test_the_ir_survives_json(path):
    text = modelspec.load(path).to_json()
    assert ir.Spec.from_json(text).to_json() + "\n" == text


CLEAN = (
    'dim país = "Perú", "Chile"\nparam a = max(\n1, 2)\nindicator it = a * (país == "Perú") {\n}\n'
)


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(" ", "\N{NO-BREAK SPACE}"),
        CLEAN.replace('"Perú"', "“Perú”"),
        CLEAN.replace("ú", "u\N{COMBINING ACUTE ACCENT}", 1).replace("í", "i\u0301", 1),
        CLEAN.replace("2)", "2,)").replace('"Chile"', '"Chile",'),
        CLEAN.replace(" {", "\n{"),
    ],
)
def test_a_spec_as_people_save_it(model, saved):
    assert model(saved).evaluate()["it"].values.tolist() == [2, 0]
