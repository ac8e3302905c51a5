"""A decision for each of many labels: the work per label is bounded, and pieces join up."""

import json
import pickle

import numpy as np
import openpyxl
import pytest

from modelspec.analysis.dsa import break_even
from modelspec.arrays import LabelledArray, element, gathered, narrowed, part, places
from modelspec.report import dsa, workbook
from tests.support import rows

# Over `none`, the net benefit of `treat` is 1,000 * gain - price.
TOWNS = """
    model "Towns" { currency: USD }
    table towns = "towns.csv" by town
    param gain = towns.gain { range: towns.gain / 2, towns.gain * 2 }
    param price: USD = 100 { range: 80, 130 }
    outcome cost: USD
    outcome q: qaly
    strategy none { }
    strategy treat { cost += price; q += gain }
    decision { cost: cost; effect: q; threshold: 1_000 }
"""
GAINS = {"Ana": 0.03, "São {B}": 0.07, '=C "c"': 0.11, "Dee": 0.19, "Eve": 0.07}


@pytest.fixture
def towns(model):
    lines = ('"{}",{}\n'.format(town.replace('"', '""'), gain) for town, gain in GAINS.items())
    return model(TOWNS, towns="town,gain\n" + "".join(lines))


def test_finding_a_label_does_not_search_the_others():
    compared = []

    class Label(str):
        __hash__ = str.__hash__

        def __eq__(self, other):
            compared.append(other)
            return str.__eq__(self, other)

    names = [f"t{i}" for i in range(300)]
    array = LabelledArray(np.arange(300.0), {"town": tuple(map(Label, names))})
    for i, name in enumerate(names):
        assert name in array.labels["town"]
        assert float(part(array, {"town": name})) == element(array, {"town": name}) == i
    assert narrowed(array, {"town": names}).values.size == 300
    assert len(places(array.labels, {"town": names})) == 300
    assert len(compared) < 10 * len(names)


def test_gathering_keeps_the_other_axes_in_order():
    values = np.arange(24).reshape(2, 3, 4)
    array = pickle.loads(pickle.dumps(LabelledArray(values, {"a": ("x", "y"), "b": (*"pqr",)})))
    by_b = gathered(array, [{"b": "r", "c": "z"}, {"b": "p", "c": "z"}])
    assert by_b.tolist() == [values[:, 2].tolist(), values[:, 0].tolist()]
    assert gathered(array, [{"b": "q", "a": "y"}]).tolist() == [values[1, 1].tolist()]
    assert gathered(array, [{}, {}]).tolist() == [values.tolist()] * 2


def test_tornadoes_in_several_batches_keep_their_own_labels(towns, monkeypatch):
    monkeypatch.setattr(dsa, "_BARS_AT_ONCE", 2)
    found = [
        (row["parameter"], float(row["at_low"]), float(row["at_high"]))
        for row in rows(towns.dsa().render("csv"))
    ]
    expected = []
    for gain in GAINS.values():
        bars = [("gain", 500 * gain - 100, 2000 * gain - 100)]
        bars.append(("price", 1000 * gain - 80, 1000 * gain - 130))
        expected += sorted(bars, key=lambda bar: -abs(bar[1] - bar[2]))
    assert found == [pytest.approx(bar) for bar in expected]


def test_a_search_in_pieces_finds_each_break_even_value(towns, monkeypatch):
    monkeypatch.setattr(break_even, "_AT_ONCE", 100)
    found = [float(row["value"]) for row in rows(towns.threshold("price").render("csv"))]
    assert found == pytest.approx([1000 * gain for gain in GAINS.values()], rel=1e-9)


def test_json_is_laid_out_as_the_standard_library_does(towns):
    text = towns.evaluate().render("json")
    assert text == json.dumps(json.loads(text), indent=1, ensure_ascii=False) + "\n"


def test_a_long_workbook_has_the_same_cells(towns, monkeypatch):
    def cells(path):
        towns.evaluate().save(path)
        return {
            sheet.title: [[(c.value, c.data_type, c.number_format) for c in r] for r in sheet.rows]
            for sheet in openpyxl.load_workbook(path)
        }

    in_memory = cells("short.xlsx")
    monkeypatch.setattr(workbook, "_MOST_IN_MEMORY", 0)
    assert cells("long.xlsx") == in_memory
