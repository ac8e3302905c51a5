import io
import os
import tracemalloc
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

import modelspec
from modelspec.program import builder
from tests.support import codes
from tests.support.saving import as_ods

DIMS = "".join(f"dim {d} = {', '.join(map(str, range(400)))}\n" for d in "abcd")
MARKOV = """
    outcome ly: life_years
    markov m {{ cycle: 1 day; horizon: {} cycles; count: end; start: s
      state s {{ ly += {} per year; -> t: 1%; -> s: rest }}; state t }}
    strategy x {{ -> m }}
"""


def chain(first, link, last):
    return "\n".join([first, *(link.format(i=i, j=i - 1) for i in range(1, 60)), last])


HUGE = {
    "functions that add": chain(
        "fn f0(x) = x", "fn f{i}(x) = f{j}(x) + f{j}(x + 1)", "indicator y = f59(1)"
    ),
    "functions that nest": chain(
        "fn f0(x) = x", "fn f{i}(x) = f{j}(f{j}(x))", "indicator y = f59(1)"
    ),
    "parts": chain(
        "outcome c: USD\ntree t0 { c += 1 }",
        "tree t{i} {{ a: 0.5 {{ -> t{j} }}; b: rest {{ -> t{j} }} }}",
        "strategy s { -> t59 }",
    ),
    "dimensions": DIMS + "indicator y = sum(a * b * c * d)",
    "many large values": DIMS
    + "dim e = 1, 2, 3, 4, 5\nindicator y = sum(a * b * e"
    + " + 1" * 150
    + ")"
    + "".join(f"\nlet z{i} = a * b * e * {i} + 1" for i in range(300)),
    "cycles": MARKOV.format("1e9", 1),
    "tunnels": DIMS + MARKOV.format("100_000", "a / state_cycle"),
    "work": DIMS + MARKOV.format("100_000", "exp(-a * b * time)"),
    "brackets": "indicator y = " + "(1 + " * 100_000 + "1" + ")" * 100_000,
    "bare brackets": "indicator y = " + "(" * 20_000 + "1" + ")" * 20_000,
    "branches": "strategy s " + "{ a: 1 " * 20_000 + "}" * 20_000,
    "a sum just too long": "indicator y = 1" + " + 1" * 300,
    "a sum far too long": "indicator y = 1" + " + 1" * 1_000_000,
    "kinds of label": "".join(f"dim d{i} = 1, 2\n" for i in range(100)),
    "years of discount": """model "m" { discount: if elapsed < 30 years then 3% else 2% }
        outcome c: USD; strategy s { c += 1 after 50_000 years }""",
    "text": "# " + "x" * 6_000_000,
}


@pytest.mark.slow
@pytest.mark.parametrize("name", HUGE)
def test_what_is_too_large_is_refused_before_memory_is_taken(model, name):
    tracemalloc.start()
    found = codes(lambda: model(HUGE[name]).evaluate())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert set(found) == {"E108"} and peak < 50e6


def test_a_trace_that_repeats_itself_for_many_labels(model):
    assert codes(model(DIMS + MARKOV.format("1_000", "a * b")).trace) == ["E108"]


def test_a_file_of_nothing_but_errors_is_given_up(model):
    assert len(codes(lambda: model("let = \n" * 5_000))) == 100


def test_an_expansion_is_also_counted_as_it_goes(model, monkeypatch):
    monkeypatch.setattr(builder, "MAX_STEPS", 2_000)
    lets = "\n".join(f"let v{i} = {i} + 1" for i in range(1_000))
    assert codes(model(lets).evaluate) == ["E108"]


def test_imports_nest_only_so_deep(model):
    for i in range(40):
        Path(f"{i}.mspec").write_text(f'import "{i + 1}.mspec"')
    assert codes(lambda: model('import "0.mspec"')) == ["E108"]


def test_a_workbook_with_one_far_cell_or_a_huge_part(model, monkeypatch):
    with xlsxwriter.Workbook("t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["k", "v"]), sheet.write("XFD1048576", 1)
    assert codes(lambda: model('table t = "t.xlsx" by k')) == ["E108"]
    with zipfile.ZipFile("t.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", "x" * 1_000_000)
    monkeypatch.setattr("modelspec.data.workbooks.sheets.MAX_TABLE", 100_000)
    assert codes(lambda: model('table t = "t.xlsx" by k')) == ["E108"]


def test_an_opendocument_sheet_that_repeats_a_cell_vastly(model):
    plain = zipfile.ZipFile(io.BytesIO(as_ods([["k", "v"], ["a", 1]])))
    with zipfile.ZipFile("t.ods", "w") as vast:
        for name in plain.namelist():
            text = plain.read(name).replace(
                b"<table:table-row", b'<table:table-row table:number-rows-repeated="1000000"'
            )
            vast.writestr(
                name,
                text.replace(
                    b"<table:table-cell", b'<table:table-cell table:number-columns-repeated="5000"'
                ),
            )
    assert codes(lambda: model('table t = "t.ods" by k')) == ["E108"]


@pytest.fixture
def stranger(tmp_path, monkeypatch):
    """Writes a spec that reads a path, in a folder beside one with a private file."""
    for folder in ("private", "spec", "work"):
        (tmp_path / folder).mkdir()
    (tmp_path / "private" / "t.csv").write_text("k,v\nsecret,1\n")
    monkeypatch.chdir(tmp_path / "work")

    def write(path, word="table t = {} by k"):
        (spec := tmp_path / "spec" / "m.mspec").write_text(word.format(f'"{path}"'))
        return spec

    return write


def test_a_spec_reads_only_where_it_may(stranger, tmp_path, cli):
    private = tmp_path / "private"
    for path in (
        "../private/t.csv",
        "..\\private\\t.csv",
        private / "t.csv",
        "../private/absent.csv",
    ):
        assert codes(lambda path=path: modelspec.load(stranger(path))) == ["E110"]
    assert codes(lambda: modelspec.load(stranger("../private/t.csv", "import {}"))) == ["E110"]
    spec = stranger("../private/t.csv")
    for allowed in (["--allow", private], ["--data", f"t={private / 't.csv'}"]):
        assert "secret" in cli("eval", spec, "--show", "t.v", *allowed).stdout
    Path("t.csv").write_text("k,v\nopen,1\n")
    assert "open" in cli("eval", stranger("../work/t.csv"), "--show", "t.v").stdout


@pytest.mark.skipif(os.name == "nt", reason="it makes links and pipes")
def test_links_and_pipes_lead_nowhere(stranger, tmp_path):
    (tmp_path / "spec" / "link.csv").symlink_to(tmp_path / "private" / "t.csv")
    os.mkfifo(tmp_path / "spec" / "pipe.csv")
    assert codes(lambda: modelspec.load(stranger("link.csv"))) == ["E110"]
    assert codes(lambda: modelspec.load(stranger("pipe.csv"))) == ["E101"]
