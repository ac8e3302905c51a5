"""Checks what is asked of `evsi`, and puts each study's sizes in order."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.backends.engine import Run
from modelspec.diagnostics import Code, error, nearest, phrase
from modelspec.lower import kinds
from modelspec.lower.decision import DECISION_PARTS
from modelspec.program import Kind, Node
from modelspec.program.evidence import Design


@dataclass(frozen=True)
class Plan:
    """A study to value."""

    study: ir.Study
    designs: Mapping[float, Design]  # by size, the smallest first

    @property
    def nodes(self) -> Iterator[Node]:
        for design in self.designs.values():
            yield from (*data_nodes(design), *filter(None, (design.cost, design.population)))


def data_nodes(design: Design) -> list[Node]:
    return [node for datum in design.data.values() for node in datum.arguments]


def studies_asked(case: Case, names: Iterable[str]) -> list[ir.Study]:
    """In the spec's order. With no names, all of them."""
    spec, program, names = case.spec, case.program, list(names)
    if not spec.studies:
        hint = phrase(
            "add one, such as `study trial(n) { sizes: 50, 100; events ~ binomial(n: n, p: p_event) }`"
        )
        raise error(Code.REQUEST, None, phrase("the spec has no study to value"), hint)
    for name in (name for name in names if name not in spec.studies):
        message = phrase("the spec has no study `{name}`", name=name)
        raise error(Code.REQUEST, None, message, nearest(name, spec.studies))
    if "threshold" not in program.decision:
        hint = phrase("add `decision { cost: ...; effect: ...; threshold: ... }`")
        message = phrase("the value of a study needs a decision with a threshold")
        raise error(Code.REQUEST, None, message, hint)
    if not program.drawn:
        message = phrase("no parameter is drawn, so a study has nothing to find out")
        hint = phrase("give the uncertain parameters distributions, such as `~ beta(se: 0.01)`")
        raise error(Code.REQUEST, None, message, hint)
    return [study for name, study in spec.studies.items() if name in names or not names]


def planned(case: Case, study: ir.Study, base: Run) -> Plan:
    """A size that is given twice counts once."""
    designs = case.program.studies[study.name]
    for design in designs:
        for key in ("cost", "population"):
            if node := getattr(design, key):
                _check_dimensions(case, key, node, getattr(study, key))
        if design.cost and study.cost:
            _check_currency(case, design.cost, study.cost)
    by_size = {float(f"{base.value(design.size).item():.12g}"): design for design in designs}
    return Plan(study, dict(sorted(by_size.items())))


def _check_dimensions(case: Case, key: str, node: Node, formula: ir.Formula) -> None:
    decided = case.program.decision["net_benefit"].labels
    for dim, labels in node.labels.items():
        if dim == "strategy" or labels != decided.get(dim, ())[: len(labels)]:
            message = phrase(
                "a study's `{key}` varies by `{dimension}`, but there is no decision for each of its labels",
                key=key,
                dimension=dim,
            )
            hint = phrase(
                "select one label, or add them up with `sum(..., over: {dimension})`", dimension=dim
            )
            raise error(Code.DIMENSIONS, formula.span, message, hint)


def _check_currency(case: Case, cost: Node, formula: ir.Formula) -> None:
    wanted, stated = case.program.decision["cost"].kind, case.spec.header.currency
    if not wanted.currencies:
        wanted = kinds.declared(stated) if stated else Kind("money")
    kinds.require(cost.kind, wanted, formula.span, DECISION_PARTS["cost"], case.request.problems)
