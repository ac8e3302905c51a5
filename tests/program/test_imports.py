"""No module, and no folder, imports itself by way of others. Late imports and typing ones count."""

import ast
from collections import defaultdict
from graphlib import TopologicalSorter
from itertools import count

import pytest

from tests.support import ROOT

MODULES = {
    tuple(part for part in path.relative_to(ROOT).with_suffix("").parts if part != "__init__"): path
    for path in (ROOT / "modelspec").rglob("*.py")
}


def imported_by(module):
    for statement in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(statement, ast.Import):
            names = [tuple(alias.name.split(".")) for alias in statement.names]
        elif isinstance(statement, ast.ImportFrom):
            assert statement.level == 0
            source = tuple(statement.module.split("."))
            names = [(*source, alias.name) for alias in statement.names]
            names = [name if name in MODULES else source for name in names]
        else:
            continue
        yield from (name for name in names if name in MODULES)


@pytest.mark.slow
def test_there_is_no_circle_of_imports():
    modules, siblings = {module: set(imported_by(module)) for module in MODULES}, defaultdict(set)
    for module, others in modules.items():
        for other in others:
            fork = next(n for n in count(1) if module[:n] != other[:n])
            if fork <= min(len(module), len(other)):
                siblings[module[:fork]].add(other[:fork])
    assert len(list(TopologicalSorter(modules).static_order())) == len(MODULES) > 200
    TopologicalSorter(siblings).prepare()
