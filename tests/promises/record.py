"""What a release promises, as data. Usage, with that release installed: python record.py FOLDER

FOLDER holds copies of the release's `specs` and of one of its files of wording, as `gl.toml`. This
adds `record.json`. A recorded folder never changes, unless a result in it was wrong.
"""

import csv
import inspect
import io
import json
import re
import sys
from pathlib import Path

import modelspec
from modelspec.cli import main
from modelspec.files import bundled

SEED = 2026
MOST_ROWS = 400  # of one analysis, taken evenly
PAST_A_BLOCK = 17_000  # draws: each block of them has its own streams


def commands():
    """Each command's arguments in order, and its flags with the number of values that each takes."""
    return {
        name: {
            "arguments": [p.required for p in command.params if p.param_type_name == "argument"],
            "flags": {
                flag: 0 if p.is_flag else p.nargs
                for p in command.params
                if p.param_type_name == "option"
                for flag in p.opts
            },
        }
        for name, command in main.commands.items()
    }


def arguments(function):
    def described(p):
        return [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]

    return list(map(described, inspect.signature(function).parameters.values()))


def python_names():
    """Each public name, with its arguments if it is a function."""
    found = {name: arguments(getattr(modelspec, name)) for name in ("compare", "fit", "load")}
    for name in set(modelspec.__all__) - set(found):
        owner = getattr(modelspec, name)
        for member in {*dir(owner), *getattr(owner, "__dataclass_fields__", ())} - set(
            dir(Exception)
        ):
            value = getattr(owner, member, None)
            if not member.startswith("_"):
                found[f"{name}.{member}"] = arguments(value) if inspect.isfunction(value) else []
    return dict(sorted(found.items()))


def analyses(folder):
    """The CSV of each spec's base case, and of every other analysis of two of them."""
    models = {path.stem: modelspec.load(path) for path in sorted(folder.glob("specs/*.mspec"))}
    hiv, hip = models["hiv"], models["thr"]
    reports = {f"eval {name}": model.evaluate() for name, model in models.items()} | {
        "trace": hiv.trace(),
        "dsa": hiv.dsa(),
        "grid": hiv.grid("rr", "c_lamivudine", steps=2),
        "scenarios": hiv.scenarios(),
        "threshold": hiv.threshold("rr"),
        "explain": hiv.explain("rr"),
        "psa": hip.psa(draws=50, seed=SEED),
    }
    return {name: list(csv.reader(io.StringIO(r.render("csv")))) for name, r in reports.items()}


def draws(folder):
    """The first two and the last, of each parameter."""
    found = {}
    for spec in ("distributions", "thr"):
        path = folder / "specs" / f"{spec}.mspec"
        simulation = modelspec.load(path).psa(draws=PAST_A_BLOCK, seed=SEED)
        for name in re.findall(r"(?m)^param (\w+)", path.read_text(encoding="utf-8")):
            found[f"{spec} {name}"] = (
                simulation.samples(name).values[..., [0, 1, -1]].ravel().tolist()
            )
    return found


def template():
    """The blocks of the card, and the names that the manual says a template receives."""
    card = (bundled("templates") / "card.md.jinja").read_text(encoding="utf-8")
    manual = (bundled("templates").parent / "docs/reference/templates.md").read_text(
        encoding="utf-8"
    )
    listed = re.findall(r"(?m)^\| (`.*?) \|", manual.partition("| name | holds |")[2])
    names = [name for row in listed for name in re.findall(r"`(\w+)", row)]
    return {"blocks": re.findall(r"{% block (\w+)", card), "names": names}


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    hiv = modelspec.load(folder / "specs" / "hiv.mspec")
    record = {
        "commands": commands(),
        "python": python_names(),
        "analyses": {
            n: rows[:: 1 + len(rows) // MOST_ROWS] for n, rows in analyses(folder).items()
        },
        "draws": draws(folder),
        "template": template(),
        "json_keys": list(json.loads(hiv.evaluate().render("json"))),
        "saved_spec": json.loads(modelspec.load(folder / "specs" / "pernambuco.mspec").to_json()),
    }
    text = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in record.items())
    (folder / "record.json").write_text(f"{{\n{text}\n}}\n", encoding="utf-8")
