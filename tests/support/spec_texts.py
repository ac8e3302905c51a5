"""Specs that compile, for tests of their text: the files of whole ones, and generated texts."""

from hypothesis import strategies as st

from tests.support import BUNDLED, ROOT, generated, generated_populations, slow, slow_budgets

WHOLE = [*BUNDLED, *sorted((ROOT / "tests" / "support").glob("*.mspec"))]
GENERATED = st.one_of(
    (generated.trees | generated.dosed_markov_models | generated.partition_models).map(slow.text),
    generated_populations.any_population.map(slow.text),
    generated_populations.budgets().map(slow_budgets.text),
)
