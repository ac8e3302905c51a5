"""The IR's records check their fields, and cannot be changed."""

from dataclasses import FrozenInstanceError

import numpy as np
import pytest

from modelspec import ir
from modelspec.diagnostics import Span

SPAN = Span("m.mspec", 1)
ONE = ir.Number(span=SPAN, value=1)


def test_fields_take_their_declared_types_and_order():
    assert type(ONE.value) is type(ir.Number(span=SPAN, value=np.float64(2)).value) is float
    argument = ir.Argument(value=ONE, name="x", span=SPAN)
    select = ir.Select(keys=[argument], base=ONE, span=SPAN)
    assert select.keys == (argument,)
    assert ir.children(select) == [ONE, argument]


@pytest.mark.parametrize(
    ("record", "fields"),
    [
        (ir.Number, {}),
        (ir.Number, {"value": "1"}),
        (ir.Number, {"value": 1, "unit": "hour"}),
        (ir.Number, {"value": 1, "units": "year"}),
        (ir.Unary, {"operator": "-", "operand": None}),
        (ir.Select, {"base": ONE, "keys": [ONE]}),
        (ir.Citation, {"sources": "one"}),
        (ir.Described, {"texts": {"label": 1}}),
    ],
)
def test_a_wrong_field_is_refused(record, fields):
    with pytest.raises(TypeError):
        record(span=SPAN, **fields)


def test_a_record_changes_only_in_a_copy():
    with pytest.raises(FrozenInstanceError):
        ONE.value = 2
    two = ONE.edited(value=2.0)
    assert (ONE.value, two.value) == (1, 2)
    assert len({ONE, two, ir.Number(span=SPAN, value=2)}) == 2
    assert ir.Described(span=SPAN).texts is not ir.Described(span=SPAN).texts
