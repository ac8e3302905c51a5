"""`modelspec fmt` on files, folders and standard input."""

import os
import stat
from pathlib import Path

import pytest
from click.testing import CliRunner

from modelspec.cli import main
from tests.support import ROOT, SPECS

MESSY, TIDY = 'model   "Año"\r\nlet a=1', 'model "Año"\r\nlet a = 1\r\n'
needs_posix = pytest.mark.skipif(os.name != "posix", reason="uses modes and symlinks")


def write(name, text=MESSY, codec="utf-8"):
    (path := Path(name)).parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(codec))
    return path


def read(name):
    return Path(name).read_bytes().decode()


def test_the_bundled_specs_are_formatted(cli):
    run = cli("fmt", "--check", SPECS, ROOT / "templates")
    assert (run.exit_code, run.output) == (0, "already formatted\n")


@pytest.mark.parametrize("options", [[], ["--arm", "arm"], ["--arm", "arm", "--covariate"]])
def test_what_fit_writes_is_formatted(cli, options):
    rows = (f"{1 + i * 7 % 23},{int(i % 4 > 0)},{'ab'[i % 2]}\n" for i in range(40))
    write("p.csv", "time,event,arm\n" + "".join(rows))
    columns = ["--time", "time", "--event", "event", "--unit", "month"]
    families = ["--family", "weibull", "--family", "spline_odds_1"]
    run = cli("fit", "p.csv", *columns, *families, *options, "-o", "os.mspec")
    assert run.exit_code == 0, run.output
    assert cli("fmt", "--check", "os.mspec").exit_code == 0


@pytest.mark.parametrize(
    ("mark", "codec"),
    [
        *(("", codec) for codec in ("utf-8", "cp1252", "utf-16-le")),
        *(("\ufeff", codec) for codec in ("utf-8", "utf-16-le", "utf-16-be")),
    ],
)
def test_the_encoding_stays(cli, mark, codec):
    path, expected = write("m.mspec", mark + MESSY, codec), (mark + TIDY).encode(codec)
    piped = CliRunner().invoke(main, ["fmt", "-"], input=path.read_bytes())
    assert (piped.exit_code, piped.stdout_bytes) == (0, expected)
    run = cli("fmt", path)
    assert (run.exit_code, run.output, path.read_bytes()) == (0, "m.mspec: formatted\n", expected)


def test_a_file_that_would_seem_to_have_another_encoding_is_left(cli):
    before = write("m.mspec", 'model\xa0"Ã©"', "cp1252").read_bytes()
    run = cli("fmt", "m.mspec")
    assert (run.exit_code, Path("m.mspec").read_bytes()) == (1, before)
    assert "save it as plain text in UTF-8" in run.stderr


def test_a_folder_is_searched_but_for_what_is_hidden(cli):
    found, left = ["a.mspec", "sub/B.MSPEC"], [".git/c.mspec", "._a.mspec", "notes.txt"]
    for name in found + left:
        write(name)
    run = cli("fmt", ".", "a.mspec")
    assert run.output == "a.mspec: formatted\nsub/B.MSPEC: formatted\n"
    assert [read(name) for name in found + left] == [TIDY] * 2 + [MESSY] * 3


def test_check_names_files_and_writes_nothing(cli):
    run = cli("fmt", "--check", write("a.mspec"), write("b.mspec", TIDY))
    assert (run.exit_code, run.output, read("a.mspec")) == (1, "a.mspec: needs formatting\n", MESSY)


@pytest.mark.parametrize(
    ("text", "options", "status", "printed"),
    [
        (MESSY, ["--check"], 1, "<stdin>: needs formatting\n"),
        (TIDY, ["--check"], 0, ""),
        ("let a = 1,5", [], 1, ""),
        ("#" * 5_000_001, [], 1, ""),
        (MESSY, ["a.mspec"], 2, ""),
    ],
    ids=["messy", "tidy", "wrong", "long", "with a path"],
)
def test_standard_input(text, options, status, printed):
    run = CliRunner().invoke(
        main, ["fmt", "-", *options], input=text.encode(), catch_exceptions=False
    )
    assert (run.exit_code, run.stdout) == (status, printed)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.mspec", "let  a=1\nlet b = 1,5", "a.mspec:2:9: error E104"),
        ("a.mspec", "PK\3\4\0\0", "a.mspec is not text"),
        ("notes.md", "#  Notes  ", "notes.md is not a spec"),
    ],
)
def test_a_bad_file_is_untouched_and_the_others_are_formatted(cli, name, text, message):
    run = cli("fmt", write(name, text), write("z.mspec"))
    assert (run.exit_code, read(name), read("z.mspec")) == (1, text, TIDY)
    assert message in run.stderr


@pytest.mark.parametrize(
    ("path", "message"),
    [("absent", "there is no file absent"), (".", "there is no `.mspec` file in .")],
)
def test_a_path_with_no_spec_is_an_error(cli, path, message):
    run = cli("fmt", "--check", path)
    assert run.exit_code == 1
    assert message in run.stderr


def test_an_empty_path_is_not_the_working_folder(cli):
    write("m.mspec")
    assert (cli("fmt", "").exit_code, read("m.mspec")) == (2, MESSY)


def test_a_formatted_file_is_not_written(cli):
    os.utime(path := write("m.mspec", TIDY), (1000, 1000))
    assert cli("fmt", path).exit_code == 0
    assert path.stat().st_mtime == 1000


def test_a_read_only_file_is_left(cli):
    write("m.mspec").chmod(0o444)
    run = cli("fmt", "m.mspec")
    assert (run.exit_code, read("m.mspec")) == (1, MESSY)
    assert "m.mspec is read-only" in run.stderr


@needs_posix
def test_permissions_and_symlinks_stay(cli):
    write("real/m.mspec").chmod(0o640)
    Path("link.mspec").symlink_to("real/m.mspec")
    assert cli("fmt", "link.mspec").exit_code == 0
    assert Path("link.mspec").is_symlink()
    assert (read("real/m.mspec"), stat.S_IMODE(Path("real/m.mspec").stat().st_mode)) == (
        TIDY,
        0o640,
    )


def test_a_failure_to_write_leaves_the_file_and_nothing_else(cli, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    run = cli("fmt", write("m.mspec"))
    assert (run.exit_code, read("m.mspec"), list(Path().iterdir())) == (1, MESSY, [Path("m.mspec")])
    assert "No space left on device" in run.stderr


def test_messages_are_in_each_spec_s_language_unless_one_is_given(cli):
    write("a.mspec", 'model "A" {language:"es"}')
    write("b.mspec", 'model "B" {language:"pt"}')
    own = "a.mspec: necesita formato\nb.mspec: precisa de formatação\n"
    assert cli("fmt", "--check", ".").output == own
    assert cli("fmt", "a.mspec", "--lang", "pt").output == "a.mspec: formatação aplicada\n"
