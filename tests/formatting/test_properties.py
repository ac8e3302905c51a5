"""What holds for any spec, however it is spaced. `--hypothesis-profile long` tries many more."""

import json
import re
import shutil
from collections import Counter
from pathlib import Path
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from modelspec.compiler import Reader, compile_spec
from modelspec.diagnostics import ModelError, Problems
from modelspec.files import normalised
from modelspec.syntax import SourceText, parse_file
from modelspec.syntax.formatting import formatted
from tests.support import ROOT, SPECS, each_spec, fewer
from tests.support.respacing import disturbed, respaced, saved, tokens
from tests.support.spec_texts import GENERATED, WHOLE

RANDOM = st.integers(0, 2**32).map(Random)
BROKEN = [p for p in sorted((ROOT / "tests" / "broken").glob("*.mspec")) if p.stat().st_size < 2000]


def without_places(value):
    if isinstance(value, dict):
        return {k: without_places(v) for k, v in value.items() if k not in ("span", "hashes")}
    return list(map(without_places, value)) if isinstance(value, list) else value


def compiled(text):
    """The IR without spans and hashes, or None after an error; and the diagnostics' codes."""
    Path("m.mspec").write_bytes(text.encode())
    problems = Problems()
    try:
        spec = compile_spec(Reader(Path("m.mspec"), problems, []), {})
    except ModelError as failure:
        return None, Counter(found.code for found in failure.diagnostics)
    ir = without_places(json.loads(spec.model_dump_json()))
    return ir, Counter(found.code for found in problems.found)


def assert_keeps_all_but_spaces(before, after):
    assert Counter("".join(after.split())) == Counter("".join(before.split()))
    old, new = (tokens(normalised(text)) for text in (before, after))
    for is_comment in (True, False):
        wanted, found = (
            [t.rstrip() for t in side if t != "\n" and t.startswith("#") == is_comment]
            for side in (old, new)
        )
        assert found == wanted
    assert set(re.findall("\r\n?|\n", after)) <= set(re.findall("\r\n?|\n", before))


def assert_properties(text, random):
    messy = saved(disturbed(text + "\n", random), random)
    tidy = formatted(messy, "m.mspec")
    assert (expected := compiled(messy))[0]
    assert compiled(tidy) == expected
    assert formatted(tidy, "m.mspec") == tidy
    assert_keeps_all_but_spaces(messy, tidy)


@pytest.mark.parametrize("path", each_spec(WHOLE))
def test_a_bundled_spec_keeps_its_model_and_a_second_pass_changes_nothing(path):
    shutil.copytree(SPECS / "data", "data")
    for other in SPECS.glob("*.mspec"):
        shutil.copy(other, ".")
    assert_properties(path.read_text(encoding="utf-8"), Random(path.stem))


@pytest.mark.slow
@fewer(6)
@given(GENERATED, RANDOM)
def test_a_generated_spec_keeps_its_model_and_a_second_pass_changes_nothing(text, random):
    assert_properties(text, random)


@pytest.mark.slow
@fewer(6)
@given(st.sampled_from([path for path in WHOLE if path.stat().st_size < 10_000]), RANDOM)
def test_any_spacing_of_the_same_lines_gives_the_same_text(path, random):
    text = disturbed(path.read_text(encoding="utf-8"), random)
    assert formatted(respaced(text, random), "m.mspec") == formatted(text, "m.mspec")


def has_syntax_errors(text):
    problems = Problems()
    with problems.catching():
        parse_file(SourceText("m.mspec", normalised(text)), problems)
    return bool(problems.found)


def assert_same_verdict(text):
    if has_syntax_errors(text):
        with pytest.raises(ModelError):
            formatted(text, "m.mspec")
    else:
        tidy = formatted(text, "m.mspec")
        assert compiled(tidy) == compiled(text)
        assert formatted(tidy, "m.mspec") == tidy


@pytest.mark.slow
def test_a_broken_spec_keeps_its_errors_and_warnings():
    assert len(BROKEN) > 50
    for path in BROKEN:
        assert_same_verdict(path.read_text(encoding="utf-8"))


# Each `_` is a place where the meaning may rest on the spaces.
DELICATE = [
    "dim a: bands = 0, 10\nlet x = a.lower\nindicator y = x[a:_14_-_10_]",
    "dim a: bands = 0, 10\nlet x = a.lower\nindicator y = x[a:_10_−_14_]",
    "dim d =_-_5_,_5",
    "dim d =_−_5_to_5",
    'table t = "t.csv" by k {_where: v >_-_1_,_}',
    "outcome c: USD; strategy s {}; budget { cost: c; years:_5_years_; starting: 1; with: s; without: s }",
    "indicator y = max(_1_,_500_)_+_-_1_/_2_month",
    "param c: USD =_50.125_{_range: 1,_90_,_dsa: false_}",
]


@pytest.mark.parametrize("form", DELICATE)
@fewer(3)
@given(RANDOM)
def test_no_error_becomes_a_number_nor_a_number_an_error(form, random):
    Path("t.csv").write_text("k,v\na,1\n")
    gaps = ["", "", " ", " ", " ", "  ", "\t", "\xa0", "\n"]
    assert_same_verdict(re.sub("_", lambda _: random.choice(gaps), form))


PIECES = [*'{}()[];:,.=~-+"#\n\r\t\ufeff\u0301', "let a = 1", "card {", "a: b", "tree t {", "->"]


@pytest.mark.slow
@given(st.text(max_size=40) | st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_text_gives_a_layout_or_an_error(text):
    try:
        tidy = formatted(text, "m.mspec")
    except ModelError as failure:
        assert failure.diagnostics
    else:
        assert formatted(tidy, "m.mspec") == tidy
