import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from modelspec.backends.engine import sweep
from tests.support import generated, slow


def compare(model, described):
    found = model(slow.text(described)).evaluate()["cost"].values.ravel()
    wanted = [slow.expected_cost(described, group) for group in "ab"]
    assert np.broadcast_to(found, 2).tolist() == pytest.approx(wanted, rel=1e-9, abs=1e-9)


@given(described=generated.trees)
def test_trees(model, described):
    compare(model, described)


@given(described=generated.markov_models, cells=st.sampled_from([1, 40, sweep.WINDOW_CELLS]))
def test_markov_models_in_windows_of_any_size(model, monkeypatch, described, cells):
    monkeypatch.setattr(sweep, "WINDOW_CELLS", cells)
    compare(model, described)
