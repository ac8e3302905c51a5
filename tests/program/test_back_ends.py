"""The operations are a closed set, and a back end that implements them can run any model."""

import inspect
import json
import math
from itertools import product
from random import Random

import numpy as np
import pytest
from hypothesis import given

import modelspec
from modelspec import ir
from modelspec.backends.engine import operations, run_base_case
from modelspec.functions import ALONG, BUILTINS, ELEMENTWISE
from modelspec.functions.primitives import Primitive, in_primitives
from modelspec.lower.calls.dispatch import LOWERED
from modelspec.program import GraphBuilder, ops, storage
from tests.support import (
    BUNDLED,
    COHORTS,
    EVERY_BUDGET,
    EVERY_CURVE,
    EVERY_POPULATION,
    SPECS,
    exactly,
    fewer,
    generated,
    program_of,
    second_primitives,
    slow,
)
from tests.support.second_back_end import BackEnd, moved

EVERY_OPERATION = """
    model "All" { discount: if elapsed < 2 years then 10% else 5% }
    dim age: bands = "0-61", "62+"
    dim sex = "f", "m"
    table t = "t.csv" by age
    param p = by sex ("f": 0.1, "m": 0.2)
    outcome cost: USD
    markov m { cycle: 1 year; horizon: 4 years; count: half_cycle; start: well
      state well { -> ill: p; -> dead: rate_to_prob(t.q[age: 60 + time]); -> well: rest }
      state ill { cost += 100 / state_cycle per year; -> dead: 0.5; -> ill: rest }
      state dead: death { cost += 7 on entry } }
    strategy s { a: 0.25 { cost += 3 per month for 18 months }; b: rest { -> m after 1 year } }
    indicator ill = max(occupancy(m, "ill", at: 2 years), over: sex)
    param fitted ~ gamma(lower: 600, upper: 3000, fit: "interval")
    indicator held = base_case(fitted)
    indicator floored = survival(max_hazard(weibull_curve(shape: 2, scale: 9 * p),
      rates_curve(t.q, over: age, from: 61), step: 5 months), at: 2 years)
"""
ODD_NUMBERS = [math.nan, math.inf, -1, 0, 1e-9, 0.3, 0.5, 1, 2.5, 7]


def test_the_engine_runs_every_operation_and_agrees_with_a_second_back_end(model):
    loaded = model(EVERY_OPERATION, t="age,q\n0-61,0.01\n62+,0.3\n")
    program = program_of(loaded)
    second, ill = (
        BackEnd(storage.to_json(program)),
        program.strategies[0].paths[1].processes[0].states[1],
    )
    graph = GraphBuilder.extending(program)
    history = graph.node(ops.History(), [ill.occupancy], ill.span)
    program = program.extended([history], graph.texts)
    others = [program_of(modelspec.load(spec)) for spec in (EVERY_POPULATION, EVERY_BUDGET)]
    used = {node.op for own in (program, *others) for node in own.nodes}
    used |= {step.op for op in used if isinstance(op, ops.Cohort) for step in op.instructions}
    assert set(map(type, used)) == set(ops.OPERATIONS)

    run = run_base_case(program, program.requirements)
    for name, node in program.outputs.items():
        assert run.labelled(node).values.ravel().tolist() == exactly(second.output(name))
    stays = 0.1 * (1 - 0.1 + math.expm1(-0.01))  # the well who fall ill in the second cycle
    assert run.value(history)[:2, 0, 0, 0, 0, 0, 0].tolist() == exactly([0.1, 0.05 + stays])


@pytest.mark.slow
def test_no_operation_stands_outside_the_set():
    defined = {c for _, c in inspect.getmembers(ops, inspect.isclass) if issubclass(c, ops.Op)}
    every = {*ops.OPERATIONS, *ops.OF_INDIVIDUALS}
    assert defined - {ops.Op, ops.Fold, ops.OfEveryone} == every
    for spec in BUNDLED:
        for op in {node.op for node in program_of(modelspec.load(spec)).nodes}:
            assert type(op) in (ops.OPERATIONS if spec in COHORTS else every)
            assert not any(map(callable, vars(op).values()))


def test_every_built_in_has_one_way_to_be_lowered():
    for name, builtin in BUILTINS.items():
        source = (ALONG if builtin.along else ELEMENTWISE).get(name)
        assert (name in LOWERED) != (builtin.compute is not None and source is builtin.compute), (
            name
        )


@pytest.mark.parametrize("primitive", Primitive)
def test_both_back_ends_have_each_primitive(primitive):
    first, second = operations.PRIMITIVES[primitive], second_primitives.PRIMITIVES[primitive.value]
    binary = "add subtract multiply divide power minimum maximum equal less less_equal and or"
    binary += " gamma_cdf gamma_tail"
    arity = 3 if primitive is Primitive.WHERE else 1 + (primitive.name.lower() in binary.split())
    points = np.array(list(product(ODD_NUMBERS, repeat=arity)))
    with np.errstate(all="ignore"):
        found = first(*points.T).tolist()
    assert found == pytest.approx([float(second(*x)) for x in points.tolist()], nan_ok=True)


def is_past_all_survival(name, arguments):
    """Where S is below exp(-100,000), these hazards are a quotient of two numbers that have no digits."""
    if name not in ("lognormal_hazard", "gengamma_hazard"):
        return False
    return ELEMENTWISE[name.replace("hazard", "cumulative")](*map(np.float64, arguments)) > 1e5


@pytest.mark.parametrize("name", ELEMENTWISE)
def test_a_function_written_in_primitives_gives_what_the_engine_gives(name):
    function, random = ELEMENTWISE[name], Random(name)
    if isinstance(function, np.ufunc):
        arity = function.nin
    else:
        parameters = inspect.signature(function).parameters.values()
        arity = sum(2 if p.kind is p.VAR_POSITIONAL else 1 for p in parameters)
    definition = json.loads(json.dumps(storage.definition(in_primitives(function, arity))))
    for _ in range(300):
        arguments = [float(random.choice(ODD_NUMBERS)) for _ in range(arity)]
        with np.errstate(all="ignore"):
            found = float(operations.FUNCTIONS[name](*map(np.float64, arguments)))
            if is_past_all_survival(name, arguments):
                continue
        wanted = second_primitives.run_definition(definition, arguments)
        assert found == pytest.approx(wanted, rel=1e-9, abs=1e-12, nan_ok=True), arguments


@pytest.mark.parametrize("name", ["hiv", "sumatriptan", "pernambuco"])
def test_a_second_back_end_runs_published_models(name):
    loaded = modelspec.load(SPECS / f"{name}.mspec")
    second, result = BackEnd(storage.to_json(program_of(loaded))), loaded.evaluate()
    for output in loaded._spec.outcomes or loaded._spec.indicators:
        assert second.output(output) == exactly(result[output].values.ravel().tolist())


@pytest.mark.slow
@pytest.mark.parametrize(
    "spec", [EVERY_CURVE, EVERY_POPULATION, EVERY_BUDGET], ids=lambda spec: spec.stem
)
def test_a_second_back_end_runs_curves_populations_and_budgets(spec):
    loaded = modelspec.load(spec)
    outputs = [*loaded._spec.outcomes, *loaded._spec.indicators]
    outputs += ir.BUDGET_ROWS if loaded._spec.budget else []
    second, result = BackEnd(storage.to_json(program_of(loaded))), loaded.evaluate(show=outputs)
    for output in outputs:
        assert second.output(output) == exactly(result[output].values.ravel().tolist()), output


@pytest.mark.slow
@fewer(4)
@given(described=generated.markov_models)
def test_flows_hold_a_models_whole_meaning(model, described):
    assert_flows_add_up(model, described)


@pytest.mark.slow
@fewer(12)
@given(described=generated.dosed_markov_models | generated.partition_models)
def test_flows_hold_the_meaning_of_doses_and_partitions(model, described):
    described.cohort.crossing = None if described.cohort.start else "cap_hazard"
    assert_flows_add_up(model, described)


def assert_flows_add_up(model, described):
    """Their own fields give the slow evaluator's total, with no use of `each` or `total`."""
    second = BackEnd(storage.to_json(program_of(model(slow.text(described)))))
    (strategy,), axes = second.program["strategies"], second.whole["axes"]
    named = (
        axis for axis in axes if second.whole["dimensions"][axis["dimension"]]["name"] == "group"
    )
    position = next(named)["position"]
    for i, group in enumerate("ab"):
        at, total = moved(second.origin, position, i), 0
        for path in strategy["paths"]:
            for flow in strategy["flows"]:
                if path["branches"][: len(flow["path"])] == flow["path"]:
                    factors = [flow[field] for field in ("people", "weight", "amount", "discount")]
                    total += second.value(path["share"], at) * second.summed_over_cycles(
                        factors, at
                    )
        assert total == pytest.approx(slow.expected_cost(described, group), rel=1e-9, abs=1e-9)
