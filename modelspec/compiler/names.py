"""The symbol table of a spec, and the checks for duplicate and reserved names.

Values, tables, parts, strategies, scenarios and sources are never written in the same places, so
each sort has its own namespace: `tree oxytocin` and `strategy oxytocin` do not clash.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property

from modelspec import ir
from modelspec.diagnostics import Code, Problems, phrase
from modelspec.functions import Signature
from modelspec.syntax import Syntax

KEYWORDS = ("if", "then", "else", "and", "or", "not", "by", "rest")
ROW_NAMES = ("status", "icer", "net_benefit", "p_best", "evpi")
COLUMN_NAMES = ("name", "value", "mean", "sd", "lower", "upper", "mc_se")


@dataclass
class Names:
    """The names that a spec declares, by namespace."""

    values: dict[str, str] = field(default_factory=dict)  # name to keyword, such as "param"
    functions: dict[str, Signature] = field(default_factory=dict)
    parts: dict[str, Signature] = field(default_factory=dict)  # trees, Markov models and partitions
    tables: set[str] = field(default_factory=set)
    sources: set[str] = field(default_factory=set)
    scenarios: set[str] = field(default_factory=set)
    states: set[str] = field(default_factory=set)  # from all the Markov models
    tracks: set[str] = field(default_factory=set)  # from all the Markov models
    categories: dict[str, list[str]] = field(default_factory=dict)  # of the outcomes that have some
    strategies: tuple[str, ...] = ()
    next_models: set[str] = field(default_factory=set)  # those that some model's `next:` names
    has_people: bool = False
    has_budget: bool = False

    def of(self, rule: str) -> Collection[str]:
        """The names of the values declared with this keyword, such as "dim" or "param"."""
        return self._by_rule.get(rule, {})

    @cached_property
    def _by_rule(self) -> dict[str, dict[str, None]]:
        found: dict[str, dict[str, None]] = {}
        for name, rule in self.values.items():
            found.setdefault(rule, {})[name] = None
        return found

    @classmethod
    def in_spec(cls, spec: ir.Spec) -> "Names":
        """The names that a formula may use when it is compiled against a finished spec."""
        groups: dict[str, Iterable[str]] = {
            "dim": spec.dims,
            "param": spec.params,
            "person": spec.persons,
            "let": spec.lets,
            "fn": spec.functions,
            "outcome": spec.outcomes,
            "indicator": spec.indicators,
        }
        return cls(
            values={name: rule for rule, names in groups.items() for name in names},
            functions={
                name: _signature([(f.name, f.default is not None) for f in function.formals])
                for name, function in spec.functions.items()
            },
            parts=dict.fromkeys(spec.parts, _signature([])),
            tables=set(spec.tables),
            categories={
                name: [category.name for category in outcome.categories]
                for name, outcome in spec.outcomes.items()
                if outcome.categories
            },
            states={s.name for p in spec.parts.values() if p.type == "markov" for s in p.states},
            tracks={track.name for track in spec.tracks},
            has_budget=spec.budget is not None,
        )


def _signature(formals: list[tuple[str, bool]]) -> Signature:
    optional = tuple(name for name, has_default in formals if has_default)
    return Signature(tuple(name for name, _ in formals), len(formals), optional)


def unique(declarations: Iterable[Syntax], problems: Problems) -> dict[str, Syntax]:
    """Index declarations by name. A second declaration of a name is reported and left out."""
    found: dict[str, Syntax] = {}
    for declaration in declarations:
        first = found.setdefault(declaration.name, declaration)
        if first is not declaration:
            message = phrase(
                "`{name}` is already declared, at {place}",
                name=declaration.name,
                place=first.parts[0].span,
            )
            hint = phrase("rename one of them")
            problems.add(Code.DUPLICATE, declaration.parts[0].span, message, hint)
    return found


def refuse_reserved(declaration: Syntax, problems: Problems) -> None:
    """Report a declaration whose name is reserved by the language or by the output."""
    name, rule = declaration.name, declaration.rule
    if name in ir.CLOCKS:
        owner = phrase("a clock of Markov models")
    elif name in KEYWORDS:
        owner = phrase("a word of the language")
    elif name == "strategy" and rule != "column":
        owner = phrase("the dimension of the strategies")
    elif name in ROW_NAMES and rule in ("outcome", "indicator"):
        owner = phrase("a row of the output")
    elif name in COLUMN_NAMES and rule in ("dim", "column"):
        owner = phrase("a column of the output")
    else:
        return
    hint = (
        phrase('rename it: `by my_{name} = "{name}"`', name=name)
        if rule == "column"
        else phrase("choose another name")
    )
    message = phrase("`{name}` is {owner}", name=name, owner=owner)
    problems.add(Code.RESERVED, declaration.parts[0].span, message, hint)


def collect_names(declarations: list[Syntax], problems: Problems) -> Names:
    """Build the symbol table, and report duplicate and reserved names.

    A column after a table's `by` declares a dimension, if no `dim` does.
    """

    def declared(*rules: str) -> dict[str, Syntax]:
        return unique((d for d in declarations if d.rule in rules), problems)

    def signature(declaration: Syntax) -> Signature:
        formals = declaration.inside("signature")
        return _signature([(f.name, f.find("base") is not None) for f in formals])

    values = declared("dim", "param", "person", "let", "fn", "outcome", "indicator")
    tables, parts = declared("table"), declared("tree", "markov", "partition")
    for column in (column for table in tables.values() for column in table.all("column")):
        if values.setdefault(column.name, column).rule not in ("dim", "column"):
            unique([values[column.name], column], problems)
    for rule in ("target", "study"):  # no formula names them, so they need only be distinct
        declared(rule)
    for declaration in values.values():
        refuse_reserved(declaration, problems)
    outcomes = {name: d for name, d in values.items() if d.rule == "outcome"}
    categories = {name: found for name, d in outcomes.items() if (found := _categories(d))}
    for name in tables.keys() & values.keys():
        if values[name].rule in ("dim", "column") or name in categories:
            unique([values[name], tables[name]], problems)
    if "strategy" in values and values["strategy"].rule == "column":
        del values["strategy"]
    rules = {name: "dim" if d.rule == "column" else d.rule for name, d in values.items()}
    if has_budget := any(d.rule == "budget" for d in declarations):
        _refuse_budget_names(values, problems)
        rules[ir.BUDGET_YEAR] = "dim"
    markovs = [part for part in parts.values() if part.rule == "markov"]
    header = [a for d in declarations if d.rule == "model" for a in d.inside("attributes")]
    return Names(
        values={"strategy": "dim", **rules} if declared("strategy") else rules,
        functions={name: signature(d) for name, d in values.items() if d.rule == "fn"},
        parts={name: signature(part) for name, part in parts.items()},
        tables=set(tables),
        sources=set(declared("source")),
        scenarios=set(declared("scenario")),
        states={state.name for markov in markovs for state in markov.all("state")},
        tracks={track.name for markov in markovs for track in markov.all("track")},
        categories=categories,
        strategies=tuple(declared("strategy")),
        next_models={
            target.name
            for markov in markovs
            for attribute in markov.all("attribute")
            if attribute.name == "next"
            for target in attribute.all("name", "call")
        },
        has_people=any(attribute.name == "people" for attribute in header),
        has_budget=has_budget,
    )


def _refuse_budget_names(values: dict[str, Syntax], problems: Problems) -> None:
    """A table may have a column of the budget's years, as it may of the strategies."""
    for name in (name for name in (ir.BUDGET_YEAR, *ir.BUDGET_ROWS) if name in values):
        if (name, values[name].rule) != (ir.BUDGET_YEAR, "column"):
            message = phrase("`{name}` belongs to the spec's `budget`", name=name)
            hint = phrase("choose another name")
            problems.add(Code.RESERVED, values[name].parts[0].span, message, hint)


def _categories(outcome: Syntax) -> list[str]:
    lists = (a for a in outcome.inside("attributes") if a.name == "categories")
    return [item.name for a in lists if not a.find("language") for item in a.all("alias", "name")]
