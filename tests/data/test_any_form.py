"""However a table is dressed, it gives the same values or a message, and every row is accounted for."""

from collections import Counter
from pathlib import Path
from random import Random

import pytest
from hypothesis import given, note, settings
from hypothesis import strategies as st

import modelspec
from modelspec.compiler.inspection import inspect_spec
from modelspec.diagnostics import Problems
from tests.support import exactly
from tests.support.dressing import FORMS, HAZARDS, dressed

SEEDS = st.integers(0, 2**32).map(Random)
MANY = settings(max_examples=5 * settings.default.max_examples)


def read(table):
    """The values by label and column, and the warnings."""
    note(f"{sorted(table.forms)}\n{table.spec}\n{table.content[:2000]}")
    Path("t.csv").write_bytes(table.content)
    Path("m.mspec").write_text(table.spec, encoding="utf-8")
    result = modelspec.load("m.mspec").evaluate()
    values = {
        (*labels, name[:-1])[:2]: value
        for name, array in result.items()
        if name.endswith("_")
        for labels, value in array.items()
    }
    return values, [str(warning) for warning in result.warnings]


@pytest.mark.slow
@MANY
@given(SEEDS)
def test_ordinary_forms_are_read(random):
    table = dressed(random)
    values, warnings = read(table)
    assert values == exactly(table.values)
    # Once in a thousand tables or so, a row comes near to the sum of others by chance.
    assert all("W505" in warning for warning in warnings)


@pytest.mark.slow
@MANY
@given(SEEDS, st.integers(1, 2))
def test_hazards_give_the_same_values_or_a_message(random, hazards):
    table = dressed(random, hazards)
    try:
        values, warnings = read(table)
    except modelspec.ModelError as failure:
        assert all(found.span and found.hint for found in failure.diagnostics)
    else:
        assert warnings or values == exactly(table.values)


@given(SEEDS)
def test_every_row_and_column_has_exactly_one_role(random):
    table = dressed(random)
    read(table)
    ledger = inspect_spec(Path("m.mspec"), None, {}, [], Problems()).ledgers["t"]
    cells = [(line, place) for line, row in ledger.cells() for place, x in enumerate(row, 1) if x]
    roles = {line: reason for reason, lines in ledger.lines.items() for line in lines.tolist()}
    assert sum(map(len, ledger.lines.values())) == len(roles)
    assert set(roles) == {line for line, _ in cells}
    assert ledger.rows_read == len({label for label, _ in table.values})
    in_data = {place for line, place in cells if roles[line].role == "data"}
    assert in_data <= {column.place for column in ledger.columns.values()}


def test_the_generator_makes_every_form():
    made = Counter(form for seed in range(200) for form in dressed(Random(seed), 1).forms)
    assert made.keys() >= {*FORMS, *HAZARDS, ",", ";", "\t", "|", "spaces", "xlsx", "ods"}
