"""Every bundled cohort model, recalculated by LibreOffice Calc with other inputs, against the engine."""

import numpy as np
import pytest

import modelspec
from tests.support import (
    COHORTS,
    EVERY_BUDGET,
    EVERY_CURVE,
    EVERY_POPULATION,
    SPECS,
    each_spec,
    program_of,
)
from tests.support.spreadsheets import Workbook, assert_same, is_error, recalculated

SLOW = ("brazil_psf", "oncology")  # each recalculation takes most of a minute


def lowered_inputs(model):
    """Each single number a little lower, but for those that the engine would then refuse."""
    names = (n for n, node in program_of(model).inputs.items() if not node.dimensions)
    names = [name for name in names if name in model._spec.params]
    values, changes = model.evaluate(show=names), {}
    for name in names:
        if isinstance(value := values[name].values.item(), float) and value:
            try:
                model.evaluate(trial := {**changes, name: 0.97 * value})
                changes = trial
            except modelspec.ModelError:
                pass
    return changes


def cell_name(book, name):
    return name if "Inputs!" in book.names.get(name, "") else f"{name}_"


@pytest.mark.parametrize(
    "path", each_spec([*COHORTS, EVERY_BUDGET, EVERY_CURVE, EVERY_POPULATION], quick=["hiv"])
)
def test_other_inputs_scenarios_and_labels_give_the_engines_results(path):
    model = modelspec.load(path, allow=SPECS)
    model.workbook("m.xlsx")
    book, spec, changes = Workbook("m.xlsx"), model._spec, lowered_inputs(model)
    listed = [dim for dim in spec.dims if f"{dim}_number" in book.names and dim in book.names]
    first, last = ({dim: spec.labels_of(dim)[i] for dim in listed} for i in (0, -1))
    typed = {cell_name(book, name): value for name, value in changes.items()}

    cases = [(typed | last, changes, None, last)]
    if path.stem not in SLOW:
        cases += [({}, {}, None, first)]
        cases += [({"scenario": name} | last, {}, name, last) for name in spec.scenarios]
    each = recalculated(*(("m.xlsx", case[0]) for case in cases))
    for found, (_, changed, scenario, labels) in zip(each, cases, strict=True):
        assert_same(found, model.evaluate(changed, scenario=scenario), labels)
        if changed and spec.posterior:  # which the changes leave behind
            assert ["calibration" in text for text in found.failing] == [True]
        else:
            assert found.one("failed_checks") == 0, found.failing
        assert bool(found.one("changed_inputs")) == bool(changed)
        assert not [
            x for sheet in book.sheets for row in found.rows(sheet) for x in row if is_error(x)
        ]


@pytest.mark.slow
def test_oncology_follows_another_family_of_curves_and_a_longer_waning():
    model = modelspec.load(SPECS / "oncology.mspec")
    model.workbook("m.xlsx")
    typed = {"pfs_family": "weibull", "waning_to": 25.0, "start_age": 66.5}
    (found,) = recalculated(("m.xlsx", {"scenario": "os_gengamma", **typed}))
    changes = typed | {"pfs_family": '"weibull"'}
    assert_same(found, model.evaluate(changes, scenario="os_gengamma"))
    assert not np.isclose(found["cost"], model.evaluate()["cost"].values).any()
