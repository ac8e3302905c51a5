"""What was written against a release, or stored with it, still works. Each folder here is named for
a release's commit, and `record.py` says what it holds."""

import json
import re
import tomllib
from pathlib import Path

import pytest

import modelspec
from modelspec import ir
from modelspec.report.wording import Wording
from tests.promises import record
from tests.support import exactly

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/record.json"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def folder(request):
    return request.param


@pytest.fixture
def released(folder):
    return json.loads((folder / "record.json").read_text(encoding="utf-8"))


def test_commands_and_flags(released):
    today = record.commands()
    for name, command in released["commands"].items():
        assert command["flags"].items() <= today[name]["flags"].items()
        count = len(command["arguments"])
        assert len(today[name]["arguments"]) >= count and not any(today[name]["arguments"][count:])


def test_python_names_and_arguments(released):
    def positional(arguments):
        return [name for name, kind, _ in arguments if kind.startswith("POSITIONAL")]

    today = record.python_names()
    for name, arguments in released["python"].items():
        assert all(argument in today[name] for argument in arguments), name
        assert positional(today[name])[: len(positional(arguments))] == positional(arguments), name
        added = [argument for argument in today[name] if argument not in arguments]
        assert all(default or kind.startswith("VAR") for _, kind, default in added), name


def same(old, new):
    try:
        return float(new) == pytest.approx(float(old), rel=1e-9, abs=1e-12)
    except ValueError:
        return old == new


def test_rows_and_columns(folder, released):
    """Rows may be added anywhere, and columns after the old ones."""
    today = record.analyses(folder)
    for name, old_rows in released["analyses"].items():
        new_rows = iter(today[name])
        for old in old_rows:
            assert any(all(map(same, old, new)) and len(new) >= len(old) for new in new_rows), (
                name,
                old,
            )


def test_seeded_draws(folder, released):
    assert record.draws(folder) == {name: exactly(x) for name, x in released["draws"].items()}


def test_template_blocks_and_names(folder, released):
    blocks, names = released["template"].values()
    own = "".join(f"{{% block {name} %}}\nMine {name}.\n{{% endblock %}}" for name in blocks)
    uses = "".join(f"{{{{ 'lost {name}' if {name} is undefined else '' }}}}" for name in names)
    Path("own.jinja").write_text('{% extends "card.md.jinja" %}' + own)
    Path("alone.jinja").write_text("Whole" + uses)
    model = modelspec.load(folder / "specs" / "hiv.mspec")
    assert set(re.findall(r"Mine (\w+)\.", model.card(template="own.jinja"))) == set(blocks)
    assert model.card(template="alone.jinja") == "Whole\n"


def test_a_users_wording_is_used_and_english_fills_its_gaps(folder):
    path = folder / "gl.toml"
    own = tomllib.loads(path.read_text(encoding="utf-8"))
    keys = {f"{group}.{key}" for group in own for key in own[group]}
    assert keys <= Wording("en").phrases.keys()
    card = modelspec.load(folder / "specs" / "thr.mspec").card(
        lang=str(path), verify=True, cheers=True
    )
    assert f"## {own['heading']['provenance']}" in card
    assert own["column"].get("rows_read", "Rows read") in card


def test_saved_json(folder, released):
    saved = released["saved_spec"]
    opened = json.loads(ir.Spec.from_json(json.dumps(saved)).to_json())

    def holds(new, old):
        if isinstance(old, dict):
            return all(key in new and holds(new[key], value) for key, value in old.items())
        return (
            len(new) == len(old) and all(map(holds, new, old))
            if isinstance(old, list)
            else new == old
        )

    assert holds(opened, saved)
    today = json.loads(modelspec.load(folder / "specs" / "hiv.mspec").evaluate().render("json"))
    assert today["layout"] == 1 and set(released["json_keys"]) <= set(today)
