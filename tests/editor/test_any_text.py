"""Properties that hold for the bundled specs, whole or damaged, and for any text at all."""

import re
import shutil
import signal
import subprocess
import sys
import unicodedata
from functools import cache
from pathlib import Path
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import modelspec
from modelspec.editor.checking import check
from modelspec.editor.documents import Document
from modelspec.editor.project import Project, Sources, identity
from modelspec.editor.renaming import edit_for
from tests.support import (
    BUNDLED,
    EVERY_BUDGET,
    EVERY_CURVE,
    EVERY_POPULATION,
    SPECS,
    each_spec,
    fewer,
)
from tests.support.editors import CURSOR, offset

WHOLE = [*BUNDLED, EVERY_BUDGET, EVERY_CURVE, EVERY_POPULATION]
QUICK = [
    spec
    for spec in WHOLE
    if spec.stem in ("thr", "hiv", "tree", "budget", "cost", "quintiles", "relapse")
]
ODD = [
    *'{}()[]";:,.=~\n\r\\#@“\0\ufeff\u0301😀é',
    *('"""', "->", "+=", "1,5", "by", "let", "state", "strategy", "import", "while", "rest"),
]
RANDOM = st.integers(0, 2**32).map(Random)


def sources(spec, text=None):
    return Sources(spec, {} if text is None else {identity(spec): text}, spec.parent)


def damaged(spec, random):
    tokens = re.findall(r"\w+|\s+|.", spec.read_text(encoding="utf-8"))
    for _ in range(random.choice([1, 1, 2, 5])):
        at = random.randrange(len(tokens))
        tokens[at] = random.choice(["", random.choice(ODD), tokens[at] + random.choice(ODD)])
    return "".join(tokens)


@pytest.mark.parametrize("spec", each_spec(WHOLE))
def test_renaming_every_name_leaves_the_results(spec):
    """The compiler and the engine judge the index: a use that it missed would lose its declaration."""
    shutil.copytree(SPECS / "data", "data")
    copy = Path(shutil.copy(spec, ".")).absolute()
    for other in re.findall(r'import "(\w+\.mspec)"', copy.read_text(encoding="utf-8")):
        shutil.copy(spec.parent / other, ".")
    before, project = modelspec.load(copy).evaluate(), Project(sources(copy))
    assert [mention.name for mention in project.index.mentions if not mention.symbol] == []

    names, texts = {}, {file: source.text for file, source in project.reader.texts.items()}
    for mention in sorted(project.index.mentions, key=lambda mention: -mention.start):
        symbol, text = mention.symbol, texts[mention.file]
        # Data files and text hold the names of some dimensions and strategies too, and the
        # name of a `person` chooses its random numbers.
        if symbol.token and symbol.sort not in ("column", "dim", "strategy", "person"):
            key = symbol.name if symbol.sort == "state" else symbol
            edit = edit_for(mention, names.setdefault(key, f"{symbol.name}_{len(names)}"))
            texts[edit.file] = text[: edit.start] + edit.text + text[edit.end :]
    for file in (file for file in texts if Path(file).exists()):
        Path(file).write_text(texts[file], encoding="utf-8")
    params = {symbol.name: names[symbol] for symbol in project.index.all("param") if symbol.token}
    for _, named in project.stated("calibration"):  # whose headings start with their names
        heading, rows = (file := Path(named.text)).read_text(encoding="utf-8").split("\n", 1)
        heading = re.sub(r'(^"?|,"?)(\w+)', lambda x: x[1] + params[x[2]], heading)
        file.write_text(f"{heading}\n{rows}", encoding="utf-8")

    renamed = modelspec.load(copy)
    for old, new in zip(before.values(), renamed.evaluate().values(), strict=True):
        np.testing.assert_array_equal(new.values, old.values)


@cache
def values_of(spec):
    *_, found = check(sources(spec), 0)
    return found.values


@pytest.mark.slow
@given(st.sampled_from(QUICK), RANDOM)
def test_a_value_beside_a_broken_line_is_that_of_the_mended_spec(spec, random):
    lines = spec.read_text(encoding="utf-8").split("\n")
    code = [i for i, line in enumerate(lines) if re.search(r"^[^#]*[={:]", line)]
    at = random.choice(code)
    cut = random.randrange(len(lines[at].partition("#")[0]))
    lines[at] = lines[at][:cut] + random.choice([" ?", " ( ?", " ? ) ", " ? {"]) + lines[at][cut:]
    *_, found = check(sources(spec, "\n".join(lines)), 0)
    if any(problem.code.startswith("E") for problem in found.problems):  # and not in a string
        assert found.values.items() <= values_of(spec).items()


@pytest.mark.slow
@fewer(2)
@given(st.sampled_from(QUICK), RANDOM)
def test_the_editor_finds_errors_just_where_check_does(spec, random):
    shutil.copytree(SPECS / "data", "data", dirs_exist_ok=True)
    (path := Path("m.mspec").absolute()).write_bytes(damaged(spec, random).encode())
    try:
        checks = modelspec.load(path).check()
        expected = {own.diagnostic.code for own in checks if not own.passed}
    except modelspec.ModelError as failure:
        expected = {own.code for own in failure.diagnostics if own.severity == "error"}
    *_, found = check(sources(path), 100)
    codes = {problem.code for problem in found.problems if problem.code.startswith("E")}
    assert expected <= codes and bool(expected) == bool(codes)


@given(st.lists(st.sampled_from(["a", "é", "e\u0301", "😀", "\n", "\r\n", "\r", "\u2028", "한"])))
def test_a_position_cuts_the_text_where_its_offset_does(pieces):
    text = "".join(pieces)
    for encoding, codec in (("utf-8", "utf-8"), ("utf-16", "utf-16-le"), ("utf-32", "utf-32-le")):
        document = Document(text, encoding)
        for at in range(len(document.normal) + 1):
            before = text[: offset(text, position := document.position(at), codec)]
            assert (
                re.sub("\r\n?", "\n", unicodedata.normalize("NFC", before)) == document.normal[:at]
            )
            assert document.offset(position) == at


def test_an_empty_label_is_an_unknown_one():
    text = 'outcome c: USD\nstrategy s {}\nmarkov m { start: by state ("": 1); state a }'
    *_, found = check(sources(Path("m.mspec").absolute(), text), 0)
    assert "E201" in [problem.code for problem in found.problems]


def odd_texts(count):
    random = Random(1)
    yield from ("", "\0", "(" * 500, "let a = " + "-" * 900 + "1", "{" * 150, "#" * 6_000_000)
    yield from (
        'import "m.mspec"',
        'import "\0"',
        'import "."',
        "let a = a",
        'card { notes: "{a(}" }',
    )
    for _ in range(count):
        yield damaged(random.choice(QUICK), random)
        yield " ".join(random.choices(ODD, k=20))


@pytest.mark.slow
@pytest.mark.asyncio(loop_scope="module")
async def test_every_request_is_answered_for_any_text(editor):
    shutil.copytree(SPECS / "data", editor.folder / "data")
    random = Random(2)
    for text in odd_texts(fewer(5).max_examples):
        at = random.randrange(len(text) + 1)
        editor.type(text[:at] + CURSOR + text[at:])
        assert all(found.code for found in await editor.diagnostics()), (
            text
        )  # none is a failure's note
        for request in ("hover", "completions", "signature", "definition", "references"):
            await getattr(editor, request)()
        await editor.outline(), await editor.fixed(), await editor.formatted()


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to catch")
def test_a_signal_ends_the_server_while_its_input_is_open():
    command, pipe = [sys.executable, "-m", "modelspec", "lsp"], subprocess.PIPE
    request = b'{"jsonrpc":"2.0","id":1,"method":"initialize","params":{"capabilities":{}}}'
    with subprocess.Popen(command, stdin=pipe, stdout=pipe) as server:
        server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(request), request))
        server.stdin.flush()
        assert server.stdout.readline().startswith(b"Content-Length")
        server.terminate()
        assert server.wait(60) == -signal.SIGTERM
