"""`modelspec --help` lists the commands by job."""

import re

import pytest

from modelspec.cli import main


@pytest.fixture
def printed(cli):
    return cli("--help").stdout  # click's test runner lays it out in 80 columns


def test_each_command_stands_once_under_its_job(printed):
    sections = re.findall(r"(?m)^(\w.*):\n((?:  .*\n)+)", printed)
    jobs = {title: re.findall(r"(?m)^  (\w+)", rows) for title, rows in sections}
    assert jobs == {
        "Options": [],
        "Write a model": ["new", "check", "fmt", "lsp"],
        "Get its inputs from data": ["data", "fit", "calibrate"],
        "Run it": ["eval", "dsa", "threshold", "psa", "evsi", "compare"],
        "Review it": ["verify", "explain", "diff"],
        "Hand it over": ["card", "workbook", "app"],
    }
    assert sorted(name for names in jobs.values() for name in names) == sorted(main.commands)


def test_summaries_are_whole_in_80_columns(printed):
    assert max(map(len, printed.splitlines())) <= 80
    for name, command in main.commands.items():
        summary = command.help.partition("\n\n")[0]
        assert " ".join([name, *summary.split()]) in " ".join(printed.split())
