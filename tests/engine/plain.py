"""Compares the engine's quick ways through tunnel states with stepping every slot."""

import re
from collections import Counter

import numpy as np

from modelspec.backends.engine import BatchFunction, RequirementsFailed, run_base_case
from modelspec.backends.engine.factoring import FactoredProgram
from modelspec.backends.engine.renewal import Renewal
from modelspec.backends.engine.run import run_factored
from modelspec.program import GraphBuilder, ops
from tests.support import program_of

UNDERFLOW = 1e-290  # below this, a float has too few digits to compare


class Comparison:
    """Making one compares the base case and its traces. `seen` counts what it has met."""

    def __init__(self, model):
        program, self.seen = program_of(model), Counter()
        graph = GraphBuilder.extending(program)
        states = [state for *_, process in program.entries for state in process.states]
        traces = [graph.node(ops.History(), [state.occupancy], state.span) for state in states]
        self.program = program = program.extended(traces, graph.texts)
        self.quick = _attempt(run_base_case, program, program.requirements)
        plain = FactoredProgram(program, plain=True)
        self.plain = _attempt(run_factored, plain, program.requirements)

        assert _diagnostics(self.quick) == _diagnostics(self.plain)
        self.fails = bool(_diagnostics(self.plain))
        factored = FactoredProgram(program) if self.fails else self.quick.plan.factored
        self.seen.update(
            pools=bool(factored.tunnels.pooled),
            convolution=bool(factored.tunnels.convolved),
            renewal=any(isinstance(node.op, Renewal) for node in factored.tunnels.every_node),
            failed_base=self.fails,
        )
        if self.fails:
            return
        self._compare_outputs(self.quick, self.plain)
        for trace in traces:
            found, expected = self.quick.value(trace), self.plain.value(trace)
            _assert_close(found, expected)
            assert (found >= 0).all()
            assert not np.where(expected == 0, found, 0).any()

    def batch(self, *, are_draws=True, **given):
        """Compares the faults at these values of some parameters, and then the results of the rest."""
        if self.fails:
            return
        outputs = self.program.outputs.values()
        quick, plain = (
            BatchFunction(base, given, outputs, are_draws=are_draws)
            for base in (self.quick, self.plain)
        )
        left = np.arange(len(next(iter(given.values()))))

        def run(function, draws):
            shape = [*[1] * (self.program.rank - 1), len(draws)]
            values = {name: np.array(given[name], float)[draws].reshape(shape) for name in given}
            return _attempt(function.run, lambda name, _: values[name], len(draws))

        while len(left):
            found, expected = run(quick, left), run(plain, left)
            assert _failed_draws(found) == _failed_draws(expected)
            if not _diagnostics(expected):
                self._compare_outputs(found, expected)
                return
            self.seen["failed_batch"] = 1
            for violation in found.violations:
                alone = run(plain, left[[violation.example]])
                _assert_true(violation.diagnostic, alone.diagnostics)
            left = np.delete(left, list(set().union(*_failed_draws(found).values())))

    def _compare_outputs(self, found, expected):
        for name, node in self.program.outputs.items():
            _assert_close(found.each_draw(node), expected.each_draw(node), name)


def _attempt(run, *arguments):
    try:
        return run(*arguments)
    except RequirementsFailed as failure:
        return failure


def _diagnostics(run):
    return list(run.diagnostics) if isinstance(run, RequirementsFailed) else []


def _failed_draws(run):
    violations = run.violations if isinstance(run, RequirementsFailed) else []
    return {(one.diagnostic.code, one.diagnostic.span): one.draws for one in violations}


def _assert_close(found, expected, name="a trace"):
    """Infinity and NaN both stand for an undefined value."""
    both = (np.where(np.isfinite(x), x, np.nan) for x in np.broadcast_arrays(found, expected))
    np.testing.assert_allclose(*both, rtol=1e-9, atol=UNDERFLOW, err_msg=name)


def _assert_true(said, plain):
    """A batch may leave out a clock or name a range of slots, but must describe the same fault."""
    (expected,) = (one for one in plain if (one.code, one.span) == (said.code, said.span))
    assert said.message == expected.message
    ours, theirs = (re.sub(r" \(and .* more\)", "", x.where).split(", ") for x in (said, expected))
    for part in set(ours) - set(theirs):
        pool = re.fullmatch(r"state_cycle (\d+) (?:to (\d+)|or later)", part)
        assert pool, f"{said.where}, and not {expected.where}"
        slot = int(re.search(r"state_cycle (\d+)", expected.where)[1])
        assert int(pool[1]) <= slot <= int(pool[2] or slot)
