"""Generated models, recalculated by LibreOffice Calc with other inputs, against the engine."""

from pathlib import Path
from random import Random

import pytest
from hypothesis import settings

import modelspec
from tests.support.editable import KINDS, examples, with_parameters
from tests.support.spreadsheets import assert_same, is_error, recalculated

LARGEST = 2_500 * settings().max_examples  # bytes, so that the usual run is quick


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_changed_inputs_give_the_engines_results_or_its_refusal(kind, model):
    random, cases = Random(kind), []
    for i, text in enumerate(examples(KINDS[kind])):
        text, values = with_parameters(text)
        try:
            (loaded := model(text)).evaluate()
        except modelspec.ModelError:  # such as curves that cross
            continue
        loaded.workbook(path := f"m{i}.xlsx")
        if Path(path).stat().st_size > LARGEST:
            continue
        for factors in ([0.9, 1, 0.5], [0, 1, 1, 1, 2.5]):
            changes = {name: value * random.choice(factors) for name, value in values.items()}
            cases.append((path, changes, loaded, text))
    assert len(cases) > 5

    compared = 0
    for found, (_, changes, loaded, text) in zip(
        recalculated(*(c[:2] for c in cases)), cases, strict=True
    ):
        chosen = {"group": found.one("group")} if "group_number" in found.book.names else {}
        try:
            results = loaded.evaluate(changes)
        except modelspec.ModelError:
            assert chosen or all(map(is_error, found["cost"])), (text, changes)
            continue
        if not any("rows is long enough" in check for check in found.failing):
            assert_same(found, results, chosen)
            assert not found.failing
            compared += 1
    assert compared > len(cases) / 3
