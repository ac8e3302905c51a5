"""A whole model as values: its inputs, runs, trees, results and checks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from modelspec.arrays import LabelledArray
from modelspec.backends.spreadsheet.graph import arrays
from modelspec.backends.spreadsheet.graph.algebra import add, call, multiply, number, numeric
from modelspec.backends.spreadsheet.graph.arrays import cell
from modelspec.backends.spreadsheet.graph.evaluation import Evaluation
from modelspec.backends.spreadsheet.graph.values import Axis, Facts, Op, Title, Value
from modelspec.backends.spreadsheet.model import checks, comparisons, requirements
from modelspec.backends.spreadsheet.model.axes import Axes, Run
from modelspec.backends.spreadsheet.model.checks import Check
from modelspec.backends.spreadsheet.model.input_checks import FitInputs, InputChecks
from modelspec.backends.spreadsheet.model.inputs import Inputs, Options
from modelspec.backends.spreadsheet.model.results import Results
from modelspec.backends.spreadsheet.model.runs import Runs
from modelspec.backends.spreadsheet.model.translation import WHOLE, Translator
from modelspec.backends.spreadsheet.model.trees import Tree
from modelspec.depth import inputs_first
from modelspec.program import Axis as ProgramAxis
from modelspec.program import Node, Program
from modelspec.program.axes import STEP
from modelspec.program.reach import parameters_behind

_Arrays = Mapping[str, LabelledArray]


@dataclass(frozen=True)
class Given:
    """What a Program does not say. The engine's arrays have a last axis, of scenarios or draws."""

    outcomes: Sequence[str]
    scenarios: Options  # the base case first
    labels: Mapping[ProgramAxis, Options]  # for those of `chosen_axes`
    expected_in: Sequence[int]  # the scenario of each of the Program's expectations
    results: _Arrays  # by the names of `LiveModel.results`
    draws: int = 0
    drawn_inputs: _Arrays = field(default_factory=dict)
    drawn_results: _Arrays = field(default_factory=dict)
    fit: FitInputs = field(default_factory=FitInputs)


def _to_be_defined(title: Title) -> Value:
    """A cell that others read before its own formula can be known."""
    return Value(Op.CELL, None, (number(1),), (), Facts(low=0), title=title)


class LiveModel:
    """`is_valid` is 1 while all the checks in `stopping` pass, and `changes` counts the inputs that
    are no longer as they were written."""

    def __init__(self, program: Program, given: Given) -> None:
        self.program, self.axes = program, Axes(program, self._greatest)
        self.inputs = Inputs(
            self.axes, given.scenarios, given.labels, given.drawn_inputs, given.draws
        )
        watched, aside = requirements.watched(program), requirements.checked_aside(program)
        checked = [*(node for own in watched for node in own.nodes), *program.variables.values()]
        translate = self.translate = Translator(self.inputs, aside, checked)
        self.is_valid, self.changes = map(_to_be_defined, (Title("is_valid"), Title("changes")))
        self.shaping: set[str] = set()  # the parameters that decide how many rows are needed

        # 1. The inputs.
        for name in program.variables:
            translate(program.inputs[name], WHOLE)
        self.ranges = {
            name: self._range(name) for name in program.ranges if name in program.variables
        }

        # 2. The runs, the trees that lead into them, and the results.
        self.axes.find_runs()
        self.runs = Runs(translate)
        self.timings = {run: self._timing(run) for run in self.axes.runs}
        twins = program.undiscounted or [None] * len(program.strategies)
        pairs = zip(program.strategies, twins, strict=True)
        self.trees = [Tree(strategy, twin, translate, self.runs) for strategy, twin in pairs]
        results = Results(translate, self.trees, given.outcomes, self.is_valid)
        self.results, self.decision = results.cells, results.decision

        # 3. The checks. Those of the inputs come last, since formulas leave ranges to them.
        unchanged = call("=", self.changes, 0)
        of_model = [*checks.of_requirements(watched, translate), *self._sums()]
        self.expected = comparisons.with_expectations(translate, given.expected_in, unchanged)
        self.of_results = [
            *checks.of_decision(self.decision, self.is_valid),
            *comparisons.with_engine(
                self.results, given.results, given.drawn_results, self.inputs, unchanged
            ),
        ]
        of_layout = list(checks.of_layout(translate, self.timing_cells))
        self.input_checks = InputChecks(self.inputs, given.fit)
        self.stopping = [*self.input_checks.checks, *of_layout, *of_model]
        faults = arrays.sum_of_all([own.faults for own in self.stopping])
        self.is_valid.inputs = (numeric(call("=", faults, 0)),)
        self.changes.inputs = (self.input_checks.changes,)

    def _range(self, name: str) -> list[Value]:
        ends, axes = self.program.ranges[name], self.inputs.parameters[name].cell.axes
        titled = zip(ends, ("low", "high"), strict=True)
        return [
            cell(self.translate(end, WHOLE), Title("range", name, x), axes) for end, x in titled
        ]

    def _greatest(self, node: Node) -> int:
        """In any scenario, or at either end of the range of any parameter that it depends on."""
        value, behind = self.translate(node, WHOLE), parameters_behind(node)
        cases = list(self.inputs.scenario_cases)
        for name in behind & self.ranges.keys():
            typed = self.inputs.parameters[name].cell
            cases += [Evaluation({typed: end}) for end in self.ranges[name]]
        self.shaping |= behind
        return int(max(np.nan_to_num(case(value)).max() for case in cases))

    def _timing(self, run: Run) -> tuple[Value, Value]:
        """The cells that show a model's cycle, and its number of cycles."""
        timeline, name = run.process.timeline, run.process.name
        self.shaping |= parameters_behind(timeline.cycle_length)
        length, count = self.translate(timeline.cycle_length), self.translate(timeline.count)
        if count.constant is not None:
            count = self.translate.named(count, Title("cycles", name))
        return self.translate.named(length, Title("cycle_length", name)), count

    def _sums(self) -> Iterator[Check]:
        """Made from the cells themselves, so that typing over one of them shows."""
        trees = {tree.strategy.name: tree for tree in self.trees}
        for tree in self.trees:
            yield from checks.of_tree(tree)
        for run, columns in self.runs.columns.items():
            each = (multiply(trees[s].shares[path], trees[s].people) for s, path in run.entries)
            yield checks.of_run(columns, self.translate(run.process.timeline.running), add(*each))

    @property
    def timing_cells(self) -> list[Value]:
        return list(dict.fromkeys(x for own in self.timings.values() for x in own))

    @property
    def cohorts_of_budget(self) -> Axis | None:
        budget = self.program.budget
        return self.axes.timing(budget.starts)[STEP] if budget else None

    @property
    def cells(self) -> list[Value]:
        """Those to show, even if no result reads them."""
        return [
            *self.inputs.cells,
            *(x for columns in self.runs.columns.values() for x in columns.cells),
            *(x for tree in self.trees for x in tree.cells),
            *self.results.values(),
            *(self.decision.cells if self.decision else ()),
            *self.timing_cells,
            *(end for ends in self.ranges.values() for end in ends),
        ]

    def behind_results(self) -> set[Value]:
        """The values that do not serve the checks alone."""
        return set(inputs_first(self.cells, lambda x: () if x is self.is_valid else x.inputs, id))

    @property
    def checks(self) -> list[Check]:
        expected = (own.check for own in self.expected)
        return [*self.stopping, *self.input_checks.of_changes, *self.of_results, *expected]

    @property
    def check_cells(self) -> list[Value]:
        return [self.is_valid, self.changes, *(x for own in self.expected for x in own.sides)]
