"""Each way of adding up a budget's cohorts gives what reading the table for each one gives."""

import numpy as np
import pytest

from modelspec.backends.engine import convolution

ENTRIES, COHORTS = 60, 50


def plainly(table, positions, sizes):
    """The arrays have the axes step, year, label and draw."""
    shape = np.broadcast_shapes(table.shape[1:], positions.shape[1:], sizes.shape[1:])
    table, positions, sizes = (
        np.broadcast_to(x, (len(x), *shape)) for x in (table, positions, sizes)
    )
    found = np.zeros(shape)
    for at in np.ndindex(shape):
        found[at] = np.interp(positions[:, *at], np.arange(ENTRIES), table[:, *at]) @ sizes[:, *at]
    return found


@pytest.mark.parametrize("most", [10, 2_000_000])
@pytest.mark.parametrize("run", [1, 25])
@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("table_labels", [1, 2])
@pytest.mark.parametrize("position_axes", [(3, 1, 1), (3, 2, 1), (3, 1, 4)])
def test_every_way_agrees(monkeypatch, most, run, whole, table_labels, position_axes):
    monkeypatch.setattr(convolution, "_MOST_READINGS", most)
    random = np.random.default_rng(1)
    table = random.random((ENTRIES, 1, table_labels, 4)).cumsum(0)
    table -= table[0]
    positions = np.clip(random.uniform(-20, ENTRIES + 5, (COHORTS, *position_axes)), 0, ENTRIES - 1)
    positions = np.floor(positions) if whole else positions
    positions[30:, 0], positions[:, 1] = 0, 0  # cohorts that have not started
    sizes = random.random((COHORTS // run, 1, 2, 4)).repeat(run, 0)
    found = convolution.convolve(*(x[None, None] for x in (table, positions, sizes)))
    np.testing.assert_allclose(found[0, 0, 0], plainly(table, positions, sizes), rtol=1e-12)
