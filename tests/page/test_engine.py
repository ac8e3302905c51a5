"""The page's results under changed inputs, against the engine's."""

import json
import math
from random import Random

import numpy as np
import pytest
from hypothesis import settings
from scipy import special

import modelspec
from modelspec.analysis.base_case import describe_base_case
from modelspec.export.page.script import script
from modelspec.functions import ALONG
from modelspec.functions.primitives import Primitive
from modelspec.program import ops
from tests.support import (
    COHORTS,
    EVERY_BUDGET,
    EVERY_CURVE,
    EVERY_POPULATION,
    each_spec,
    exactly,
)
from tests.support.editable import (
    KINDS,
    every_built_in,
    every_family,
    examples,
    traps,
    with_parameters,
)
from tests.support.generated_tunnels import TABLES, generated
from tests.support.pages import as_numbers, assert_follows

TRIALS = 5


def picked_at_random(reader, loaded, random):
    """A label from each of the page's lists. Any pooled one comes after the spec's."""
    lists = reader.page.eval_on_selector_all(
        "select[id^=pick-]", "all => all.map(x => [x.id.slice(5), x.length])"
    )
    return {dim: [*loaded._spec.labels_of(dim), "pooled"][random.randrange(n)] for dim, n in lists}


def changed_at_random(loaded, random, picked):
    """Some elements of some parameters, each a little less than it was."""
    program = loaded._spec.params
    with loaded._asking(None, None) as (request, _):
        inputs = describe_base_case(request).inputs
    names = [n for n in program if n in inputs and inputs[n].values.dtype != object]
    for _ in range(TRIALS):
        changes = {}
        for name in random.sample(names, min(len(names), 3)):
            array = inputs[name]
            labels = {
                d: picked.get(d) if picked.get(d) in own else random.choice(own)
                for d, own in array.labels.items()
            }
            value = float(array.sel(**labels))
            is_whole = (program[name].kind and program[name].kind.name == "years") or value in (
                0,
                1,
            )
            if math.isfinite(value):
                changes[name, tuple(labels.items())] = (
                    abs(value - 1)
                    if is_whole and value.is_integer()
                    else value * random.uniform(0.8, 1)
                )
        yield changes


@pytest.mark.parametrize(
    "path", each_spec([*COHORTS, EVERY_CURVE, EVERY_POPULATION, EVERY_BUDGET], quick=["hiv"])
)
def test_every_bundled_spec_follows_changed_inputs_and_scenarios(path, opened):
    modelspec.app(path, "page.html", cards=False, draws=0, confidential=True)
    loaded, reader, random = modelspec.load(path), opened("page.html"), Random(path.stem)
    assert reader.page.locator("#checked").count() == 1
    picked = picked_at_random(reader, loaded, random)
    for scenario in (None, *loaded._spec.scenarios):
        assert assert_follows(reader, loaded, {}, picked, scenario)
    scenarios = [None, *loaded._spec.scenarios]
    followed = [
        assert_follows(reader, loaded, changes, picked, random.choice(scenarios))
        for changes in changed_at_random(loaded, random, picked)
    ]
    assert any(followed)
    reader.wait()
    assert "could not" not in reader.text()


def follows_or_refuses(text, each_change, model, opened, **tables):
    """How many of the changes gave results."""
    try:
        (loaded := model(text, **tables)).evaluate()
    except modelspec.ModelError:  # such as curves that cross
        return 0
    modelspec.app("m.mspec", "m.html", cards=False, draws=0)
    reader = opened("m.html")
    picked = picked_at_random(reader, loaded, Random(text))
    count = sum(assert_follows(reader, loaded, changes, picked) for changes in each_change)
    reader.page.close()
    return count


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_generated_models_give_the_engines_results_or_its_refusal(kind, model, opened):
    random, followed = Random(kind), 0
    for text in examples(KINDS[kind]):
        text, values = with_parameters(text)
        each = [
            {name: value * random.choice(factors) for name, value in values.items()}
            for factors in ([0.9, 1, 0.5], [0, 1, 1, 1, 2.5])
        ]
        followed += follows_or_refuses(text, each, model, opened)
    assert followed > 5


@pytest.mark.slow
def test_generated_tunnel_states_follow_a_new_horizon(model, opened):
    followed = 0
    for seed in range(settings().max_examples // 6):
        own = generated(seed, smooth=seed % 2, faults=seed % 3 == 0, cycles=(24, 33))
        each = [{"length": own.cycles + 12}, {"length": 12, "switch": 3}]
        followed += follows_or_refuses(own.text, each, model, opened, **TABLES)
    assert followed > 5


@pytest.mark.slow
def test_every_built_in_gives_the_engines_values(page_of):
    loaded, reader = page_of(every_built_in())
    for k in (0.7, 1.3):
        assert assert_follows(reader, loaded, {"k": k})


@pytest.mark.slow
def test_every_family_of_curves_is_read_as_the_engine_reads_it(page_of):
    loaded, reader = page_of(every_family())
    for a, b, link in ((1, 1.5, "hazard"), (1.4, 2.5, "normal"), (1.002, 2, "odds")):
        assert assert_follows(reader, loaded, {"a": a, "b": b, "link": link})


@pytest.mark.slow
def test_operators_keep_the_languages_meaning(page_of):
    text, typed, cases = traps()
    _, reader = page_of(text)
    valid = [i for i, case in enumerate(cases) if case[-1] is not None]
    reader.go({f"{key}_{i}": typed[f"{key}_{i}"] for i in valid for key in "xy"})
    found = {row["name"]: as_numbers(row["value"]) for row in reader.rows()}
    assert [found[f"it_{i}"] for i in valid] == exactly([cases[i][-1] for i in valid])
    for i in (i for i in range(len(cases)) if i not in valid):
        reader.go({f"{key}_{i}": typed[f"{key}_{i}"] for key in "xy"})
        assert reader.shown().get(f"it_{i}", "undefined") == "undefined", cases[i]


@pytest.mark.slow
@pytest.mark.parametrize("better", ["more", "less"])
def test_the_frontier_follows_any_costs_and_effects(page_of, better):
    text = "\n".join(
        f"param cost_{n} = 1\nparam gain_{n} = 1\nstrategy {n} {{ cost += cost_{n}; e += gain_{n} }}"
        for n in "abcde"
    )
    decision = f"decision {{ cost: cost; effect: e; better: {better}; threshold: 2 }}"
    loaded, reader = page_of(f"outcome cost: USD\noutcome e: count\n{text}\n{decision}")
    random = Random(better)
    for _ in range(25):  # small whole numbers often tie, or lie on one line
        changes = {f"{key}_{n}": random.randint(-2, 4) for n in "abcde" for key in ("cost", "gain")}
        assert assert_follows(reader, loaded, changes)


@pytest.fixture(scope="module")
def run_module(browser):
    """Evaluates an expression in which `own` is one of the script's modules."""
    page = browser.new_page()

    def run(name, expression, argument=None):
        code = (
            f'argument => {{ {script(name)}; const own = modules["{name}"]; return {expression}; }}'
        )
        return page.evaluate(code, argument)

    yield run
    page.close()


def test_the_script_has_every_primitive_function_and_operation(run_module):
    assert {*run_module("engine/primitives.js", "Object.keys(own.PRIMITIVES)")} == {
        x.value for x in Primitive
    }
    assert {*run_module("engine/lines.js", "Object.keys(own.ALONG)")} == {*ALONG}
    of_cohorts, never_written = (
        {"Cohort", "Occupancy", "Input", "Present"},
        {"Curve", "History", "FittedMean"},
    )
    found = {*run_module("engine/operations.js", "Object.keys(own.OPERATIONS)")}
    assert found == {op.__name__ for op in ops.OPERATIONS} - of_cohorts - never_written


EDGES = [0.0, 1.0, -1.0, 0.5, 2.5, -1.5, math.inf, -math.inf, math.nan]
SHAPES = [1e-3, 0.1, 0.5, 1, 2.5, 14.9, 15, 40, 1e3, 9e4, 2e5, 1e8]
GAMMA = [(a, a + z * a**0.5) for a in SHAPES for z in (-4, -1, -1e-3, 0, 0.7, 4) if z > -(a**0.5)]
GAMMA += [(a, x) for a in SHAPES[:8] for x in (1e-12, 1e-3, 0.9, 7, 300, 0, math.inf)]
SPECIAL = {
    "ndtr": [(z,) for z in [*np.linspace(-37, 9, 93), 1e-9, 1.999, *EDGES]],
    "log_ndtr": [(z,) for z in [*np.linspace(-40, 30, 71), -1e4, -1e160, *EDGES]],
    "gammaln": [(a,) for a in [*SHAPES, 1e-200, 1.5, 3, 1e200, 0.0, -2.0, -1.5, math.nan]],
    "gammainc": [*GAMMA, (-1, 1), (1, -1), (math.nan, 1)],
    "gammaincc": GAMMA,
}


@pytest.mark.parametrize("primitive", Primitive, ids=lambda primitive: primitive.value)
def test_each_primitive_is_numpys_or_scipys(primitive, run_module):
    name = primitive.value
    function = getattr(np, name, None) or getattr(special, name)
    grids = np.meshgrid(*[EDGES] * getattr(function, "nin", 3))
    points = np.array(
        SPECIAL.get(name) or list(zip(*(x.ravel() for x in grids), strict=True)), float
    )
    # As text, since some versions of Playwright turn 0 into -0 on the way.
    texts = [[json.dumps(x) for x in point] for point in points.tolist()]
    each = f"argument.map(x => own.PRIMITIVES.{name}(...x.map(Number)))"
    found = run_module("engine/primitives.js", each, texts)
    with np.errstate(all="ignore"):
        wanted = np.asarray(function(*points.T), float)
    np.testing.assert_allclose(np.array(found, float), wanted, rtol=1e-11, atol=1e-300)
