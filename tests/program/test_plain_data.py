"""A Program is frozen, can be printed, and survives pickling and JSON."""

import dataclasses
import pickle
import subprocess
import sys
from collections.abc import Mapping
from enum import Enum
from pathlib import Path

import numpy as np
import pytest

import modelspec
from modelspec import ir
from modelspec.analysis.psa.sampler import Sampler
from modelspec.backends.engine import run_base_case
from modelspec.program import storage
from modelspec.program.listing import listing
from tests.support import (
    BUNDLED,
    EVERY_BUDGET,
    EVERY_CURVE,
    EVERY_POPULATION,
    ROOT,
    SPECS,
    each_spec,
    failure,
    program_of,
)

COPIES = {
    "pickle": lambda program: pickle.loads(pickle.dumps(program)),
    "json": lambda program: storage.from_json(storage.to_json(program)),
}
DISTRIBUTIONS = next((ROOT / "tests" / "promises").glob("*/specs/distributions.mspec"))
OTHERS = [DISTRIBUTIONS, EVERY_CURVE, EVERY_POPULATION, EVERY_BUDGET]


def outputs(program):
    run = run_base_case(program, program.requirements)
    return {name: run.value(node).tobytes() for name, node in program.outputs.items()}


@pytest.mark.parametrize("how", COPIES)
@pytest.mark.parametrize("spec", each_spec([*BUNDLED, *OTHERS]))
def test_a_copy_is_the_same_program(spec, how):
    program = program_of(modelspec.load(spec))
    copy = COPIES[how](program)
    assert storage.to_json(copy) == storage.to_json(program)
    assert listing(copy) == listing(program) and outputs(copy) == outputs(program)
    first, second = (Sampler(p, seed=5).stretch(0, 3).values for p in (program, copy))
    assert {k: a.tobytes() for k, a in first.items()} == {k: a.tobytes() for k, a in second.items()}


@pytest.mark.parametrize("how", COPIES)
def test_a_copy_words_its_faults_as_the_original_does(how):
    worded = 0
    for spec in sorted((ROOT / "tests" / "broken").glob("E[456]*.mspec")):
        try:
            program = program_of(modelspec.load(spec))
            run_base_case(program, (*program.requirements, *program.distribution_requirements))
        except modelspec.ModelError as original:
            if hasattr(original, "violations"):
                copy, worded = COPIES[how](program), worded + 1
                required = (*copy.requirements, *copy.distribution_requirements)
                assert str(failure(lambda: run_base_case(copy, required))) == str(original)  # noqa: B023
    assert worded >= 9


@pytest.mark.parametrize("how", [None, *COPIES])
@pytest.mark.parametrize("spec", [SPECS / "thr.mspec", *OTHERS], ids=lambda spec: spec.stem)
def test_nothing_in_it_can_be_changed_or_called(spec, how):
    program = program_of(modelspec.load(spec))
    pending, seen = [COPIES[how](program) if how else program], set()
    while pending:
        if id(part := pending.pop()) in seen:
            continue
        seen.add(id(part))
        if dataclasses.is_dataclass(part):
            assert type(part).__dataclass_params__.frozen
            pending += (getattr(part, field.name) for field in dataclasses.fields(part))
        elif isinstance(part, Mapping):
            assert not hasattr(part, "__setitem__")
            pending += part.values()
        elif isinstance(part, tuple | frozenset):
            pending += part
        elif isinstance(part, np.ndarray):
            assert not part.flags.writeable
        else:
            assert isinstance(part, str | int | float | Enum | None), type(part)


def test_a_worker_runs_the_program_that_it_is_sent_and_compiles_nothing():
    loaded = modelspec.load(SPECS / "thr.mspec")
    Path("sampler").write_bytes(pickle.dumps(Sampler(program_of(loaded), seed=3)))
    script = """if True:
        import pickle, sys
        sampler = pickle.load(open("sampler", "rb"))
        cost = sampler.stretch(0, 4).values[sampler.results["cost"].id]
        stages = ("syntax", "compiler", "lower")
        print(cost.ravel().tolist(), [s for s in stages if f"modelspec.{s}" in sys.modules])
    """
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert printed == f"{loaded.psa(draws=4, seed=3).samples('cost').values.ravel().tolist()} []\n"


def test_check_prints_the_program_with_the_changes_made(cli):
    run = cli("check", SPECS / "hiv.mspec", "--program", "--set", "c_zidovudine=1234")
    assert "c_zidovudine = param 1234" in run.stdout and "expectations hold" in run.stderr
    assert "flow ly += 1 per year, in A after each cycle" in run.stdout
    assert cli("check", SPECS / "hiv.mspec", "--program", "--ir").exit_code == 2


def test_the_listing_shows_a_partitions_curves_and_doses(cli):
    printed = cli("check", EVERY_CURVE, "--program").stdout
    for part in ("curve max_hazard(", "until, in free: ", "when a dose is due", "over: step)"):
        assert part in printed


@pytest.mark.parametrize("spec", OTHERS[1:], ids=lambda spec: spec.stem)
def test_the_ir_survives_json_and_pickling(spec):
    loaded = modelspec.load(spec)
    copy = ir.Spec.from_json(loaded.to_json())
    assert list(map(type, copy.parts.values())) == list(map(type, loaded._spec.parts.values()))
    assert copy == loaded._spec
    again = pickle.loads(pickle.dumps(loaded))
    assert outputs(program_of(again)) == outputs(program_of(loaded))
