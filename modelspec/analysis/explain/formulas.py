"""Follows a formula down through the values that it reads."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from modelspec import ir
from modelspec.analysis.base_case import evaluation
from modelspec.analysis.case import Case
from modelspec.analysis.dsa.calibrated import at_best_fit
from modelspec.analysis.explain import origins
from modelspec.analysis.explain.budgets import treatment_steps, treatments
from modelspec.analysis.explain.outcomes import path_parts, path_steps
from modelspec.analysis.explain.populations import counts
from modelspec.analysis.explain.steps import Draft, Focus, single
from modelspec.analysis.explain.values import OWN_LABEL, Values, text_for
from modelspec.arrays import Array, LabelledArray, aligned, narrowed, part, places
from modelspec.arrays.numeric import RELATIVE_TOLERANCE
from modelspec.backends.engine.run import arranged
from modelspec.depth import any_depth
from modelspec.diagnostics import joined, phrase
from modelspec.functions import CONSTANTS
from modelspec.lower import Term, lower_with_outline
from modelspec.program import GraphBuilder, Node
from modelspec.program.individuals import reads_individuals
from modelspec.results.evidence import lets_of_individuals
from modelspec.results.noise import Simulated, errors_of
from modelspec.results.request import Request
from modelspec.results.review import Step

_MOST_APART = 4  # elements that are each explained by themselves
_MOST_STEPS = 3_000
_DECISION_TEXTS = {
    "net_benefit": phrase(
        "threshold * effect - cost, with an effect of which less is better counted negative"
    ),
    "icer": phrase(
        "the extra cost for each unit of effect, against the previous strategy on the frontier"
    ),
    "status": phrase("where its cost and effect lie against the frontier"),
}


def explain(request: Request, formula: ir.Formula, depth: float) -> list[Step]:
    """One explanation of all the elements, or one of each if they are few."""
    spec = request.spec
    is_own = not {*spec.persons, *lets_of_individuals(spec)}.isdisjoint(ir.names_used([formula]))
    program, root = lower_with_outline(
        spec, request.changes, request.problems, formula, reads_person=is_own
    )
    case = Case(request, program, [formula])
    explainer, where = _Explainer(case), request.where
    units = case.units if program.people and not is_own else None
    assert root.node
    if reads_individuals(root.node) and not is_own:
        evaluation(case, explainer.run)  # for its warnings of what chance could change
    labels = root.node.labels
    elements = [at for at, _ in places(labels, where).values()] if len(labels) < 4 else []
    each = [{**where, **{dim: [label] for dim, label in at.items()}} for at in elements]
    return [
        step if step.depth else replace(step, units=units)
        for at in (each if 0 < len(each) <= _MOST_APART else [where])
        for step in explainer.explained(root, Focus(at, depth)).flattened(depth)
    ]


def _atoms(terms: Iterable[Term]) -> Iterator[Term]:
    """The parts of these terms that get steps of their own, from left to right."""
    pending = list(terms)[::-1]
    while pending:
        if (term := pending.pop()).is_atom:
            yield term
        else:
            pending += term.operands[::-1]


class _Explainer:
    def __init__(self, case: Case) -> None:
        self.spec, self.request, program = case.spec, case.request, case.program
        graph = GraphBuilder.extending(program)
        self.paths = {
            (*paid, strategy.name, discounted): list(path_parts(graph, strategy, *paid))
            for discounted, strategies in (
                (True, program.strategies),
                (False, program.undiscounted),
            )
            for strategy in strategies
            for name, outcome in self.spec.outcomes.items()
            for paid in ((name, None), *((name, category.name) for category in outcome.categories))
        }
        self.counts = {one.name: list(counts(graph, program, one)) for one in program.strategies}
        self.treatments = {
            f"budget_{world}": list(treatments(graph, budget, world))
            for budget in filter(None, [program.budget])
            for world in budget.starters
        }
        nodes = [node for paths in self.paths.values() for path in paths for node in path.nodes]
        nodes += (count.people for own in self.counts.values() for count in own)
        nodes += (n for own in self.treatments.values() for t in own for n in (t.starters, t.total))
        self.values = Values(case, graph, nodes)
        self.run = self.values.run
        self.best_fits = at_best_fit(self.spec, self.run)
        self.seen: set[object] = set()

    def explained(self, root: Term, focus: Focus) -> Draft:
        self.seen.clear()
        assert root.node
        step = self._step(root, root.node, focus)
        step.parts[:0] = [Draft(text, self._value(n, focus)) for text, n in root.readings.items()]
        return step

    def _value(self, node: Node, focus: Focus) -> LabelledArray:
        return self.values.of(node, focus.at)

    def _step(self, term: Term, node: Node, focus: Focus) -> Draft:
        title = ir.formula_text(term.formula)
        person = self.spec.persons.get(title) if node.individual else None
        if person and person.distribution.name == "pick":  # the mean of some labels says nothing
            step = Draft(title, narrowed(text_for(node, OWN_LABEL), focus.at))
        else:
            step = Draft(title, self._value(node, focus))
        if (key := (node.id, step.title, tuple(step.value.labels.items()))) in self.seen:
            step.left_closed = "repeated"
        elif len(self.seen) > _MOST_STEPS:
            step.left_closed = "too long"
        else:
            self.seen.add(key)
            self._open(step, term, focus)
        return step

    def _steps(self, terms: Iterable[Term], focus: Focus) -> list[Draft]:
        found = {}
        for term in terms if focus.depth > 0 else ():
            is_constant = isinstance(term.formula, ir.Name) and term.formula.name in CONSTANTS
            if (
                term.node
                and not is_constant
                and (text := ir.formula_text(term.formula)) not in found
            ):
                found[text] = self._step(term, term.node, focus.below)
        return list(found.values())

    @any_depth
    def _open(self, step: Draft, term: Term, focus: Focus) -> None:
        """Fill in the step's working, its origin and its parts."""
        if not term.is_resolved:
            step.left_closed = "too long"
            return
        match term.formula:
            case ir.Name(name=name, local=False):
                self._declared(step, name, term, focus)
            case ir.Name() | ir.Call(builtin=False):
                self._work(step, term.definition, focus)
            case ir.Field(owner=owner, name=category) if self.spec.names_category(term.formula):
                self._outcome(step, owner.name, category, term, focus)
            case ir.Field():
                if table := self.spec.tables.get(term.names[0]):
                    step.origin = origins.rows(table, focus.at, self.request)
            case ir.Select():
                base, *keys = term.operands
                self._open(step, base, self._selected(term, focus))
                step.parts += self._steps(_atoms(keys), focus)
            case ir.Call(function=function) if term.is_atom:
                inner = self._within(function, term, step, focus)
                step.parts = self._by_state(term, focus)
                step.parts += self._steps(_atoms(term.operands), inner)
                if term.inputs:
                    self._occupancy(step, term, focus)
            case _:
                self._work(step, term, focus)

    def _work(self, step: Draft, term: Term | None, focus: Focus) -> None:
        """Say that the step is this formula, and go on to its parts."""
        if term is None:
            return
        if isinstance(listed := term.formula, ir.ByLabel) and term.is_resolved:
            labels = list(focus.at.get(listed.dimension, ()))
            entries = zip(listed.entries, term.operands, strict=True)
            term = next((own for entry, own in entries if [entry.label] == labels), term)
        text = ir.formula_text(term.formula)
        if not term.is_resolved or (term.is_atom and not isinstance(term.formula, ir.Name)):
            step.working.append(text)
            self._open(step, term, focus)
            return
        step.working += dict.fromkeys([text, ir.formula_text(self._filled(term, focus))])
        step.parts += self._steps(_atoms([term]), focus)

    @any_depth
    def _filled(self, term: Term, focus: Focus) -> Any:
        """Its formula, with each value that is one number put in."""
        formula = term.formula
        if term.is_atom and term.node and not term.node.kind.is_curve:
            # A formula of means is not the mean of the formula.
            number = None if term.node.individual else single(self._value(term.node, focus))
            text = number or ir.formula_text(formula)
            return ir.Name(span=formula.span, name=text)
        if term.is_atom or not term.is_resolved:
            return formula
        operands = iter([self._filled(operand, focus) for operand in term.operands])

        def filled(child: ir.Record) -> Any:
            if isinstance(child, ir.Argument | ir.Entry):
                return child.model_copy(update={"value": next(operands)})
            return next(operands)

        return ir.mapped(formula, filled)

    def _selected(self, selection: Term, focus: Focus) -> Focus:
        at = dict(focus.at)
        for axis, index in selection.indices.items():
            if index.individual:
                at.pop(axis.name, None)
                continue
            found = self._value(index, focus).values
            at[axis.name] = {axis.labels[int(i)] for i in found[np.isfinite(found)]}
        return replace(focus, at=at)

    def _within(self, function: str, call: Term, step: Draft, focus: Focus) -> Focus:
        """The labels of its arguments that a built-in reads."""
        if function in ("undiscounted", "base_case"):
            return focus
        if function in ("incremental", "averted") and "strategy" in focus.at:
            both = {self.spec.comparator, *focus.at["strategy"]}
            return replace(focus, at={**focus.at, "strategy": both})
        return focus.over({*call.names, *(focus.at.keys() - step.value.labels.keys())})

    def _declared(self, step: Draft, name: str, term: Term, focus: Focus) -> None:
        if param := self.spec.params.get(name):
            made = [change for change in self.request.changes if change.name == name]
            changes = list(map(ir.change_text, made))
            if (fitted := self._fitted(name, focus)).any():
                prior = self.run.program.priors[name].whole_text
                step.working = [origins.best_fit(param, self.spec, prior, fitted, made)]
                if term.definition and not (fitted.all() or changes):
                    step.parts += self._steps(_atoms([term.definition]), focus)
            elif param.base and not any(change.formula for change in made):
                self._work(step, term.definition, focus)
            elif param.distribution and not changes:
                written = ir.distribution_text(param.distribution)
                step.working = [phrase("the mean of {distribution}", distribution=written)]
            if param.sources or param.assumed or param.user or changes or not step.origin:
                said = [origins.source(param, self.request), *changes, step.origin]
                step.origin = joined("; ", filter(None, said))
        elif person := self.spec.persons.get(name):
            written = ir.distribution_text(person.distribution)
            step.working = [
                phrase("drawn for each individual from {distribution}", distribution=written)
            ]
            step.origin = origins.source(person, self.request)
            step.parts += self._steps(_atoms(term.inputs[""]), focus)
        elif term.definition:
            self._work(step, term.definition, focus)
        elif name in self.spec.outcomes:
            self._outcome(step, name, None, term, focus)
        elif name in self.treatments:
            self._budget(step, name, term, focus)
        elif term.inputs:
            step.origin = _DECISION_TEXTS[name]
            inner = focus if name == "net_benefit" else focus.over(["strategy"])
            step.parts = self._steps(term.inputs[""], inner)

    def _fitted(self, name: str, focus: Focus) -> Array:
        """For each of a parameter's elements in focus, whether it has a calibration's best fit."""
        if name not in self.best_fits:
            return np.array(False)
        node = self.run.program.variables[name]
        marks = LabelledArray(arranged(node, self.best_fits[name])[..., 0], node.labels)
        return narrowed(marks, focus.at).values

    def _budget(self, step: Draft, name: str, term: Term, focus: Focus) -> None:
        """A year's spending is on the cohorts of earlier years too, so all years' inputs are shown."""
        step.origin = phrase("undiscounted, for all who have started")
        whole = focus.over([ir.BUDGET_YEAR, "strategy"])
        self.values.include(n for one in self.treatments[name] for n in (one.starters, one.total))
        for one in self.treatments[name]:
            starters = self._value(one.starters, whole)
            step.parts += treatment_steps(one, partial(self._value, focus=focus), starters)
        step.parts += self._steps(term.inputs[""], whole)

    def _occupancy(self, step: Draft, term: Term, focus: Focus) -> None:
        if self.spec.header.people:
            step.origin = phrase("a number of people; `at` counts from the start of that model")
        elif self.spec.individuals:
            step.origin = phrase(
                "a share of the individuals; `at` counts from the start of that model"
            )
        else:
            step.origin = phrase("a share of the cohort; `at` counts from the start of that model")
        shown = focus.at.get("strategy", term.inputs)
        step.parts += self._steps(
            (t for name in term.inputs if name in shown for t in term.inputs[name]), focus
        )

    def _by_state(self, accrued: Term, focus: Focus) -> list[Draft]:
        """The parts of an `accrued` that are not nothing. Any other call has none."""
        if not accrued.by_state or not accrued.node:
            return []
        value, graph = self._value(accrued.node, focus), self.values.graph
        whole, labels = value.values, value.labels
        nodes = {phrase("state {name}", name=name): node for name, node in accrued.by_state.items()}
        parts = {title: aligned(self._value(node, focus), labels) for title, node in nodes.items()}
        rest, outside = whole - sum(parts.values()), phrase("in no state")
        parts[outside] = np.where(np.abs(rest) > RELATIVE_TOLERANCE * np.abs(whole), rest, 0)
        shown = {title: x for title, x in parts.items() if x.any()}
        if not self.values.is_simulated:
            return [Draft(title, LabelledArray(x, labels)) for title, x in shown.items()]
        nodes[outside] = graph.operate(accrued.node, "-", graph.total(*nodes.values()))
        self.values.include([nodes[outside]])
        errors = {
            title: aligned(errors_of(self._value(nodes[title], focus)), labels) for title in shown
        }
        return [Draft(title, Simulated(x, labels, errors[title])) for title, x in shown.items()]

    def _outcome(
        self, step: Draft, name: str, category: str | None, term: Term, focus: Focus
    ) -> None:
        assert term.node
        value = self._value(
            term.node, focus
        )  # the step's own has lost any dimension selected from it
        shown = value.labels["strategy"]
        if focus.depth > (len(shown) > 1):
            each = (self.paths[name, category, strategy, term.discounted] for strategy in shown)
            self.values.include(node for paths in each for path in paths for node in path.nodes)
        for strategy in shown if focus.depth > 0 else ():
            own, inner = step, replace(focus, at={**focus.at, "strategy": [strategy]})
            if len(shown) > 1:
                title = phrase("strategy {name}", name=strategy)
                own = Draft(title, part(value, {"strategy": strategy}))
                step.parts.append(own)
                inner = inner.below
            paths = self.paths[name, category, strategy, term.discounted]
            values = partial(self._value, focus=inner)
            for path in paths if inner.depth > 0 else ():
                own.parts += path_steps(path, values, bool(self.spec.header.people))
            own.parts += (
                Draft(c.title, values(c.people), origin=c.origin) for c in self.counts[strategy]
            )
            own.parts += self._steps(term.inputs[strategy], inner)
