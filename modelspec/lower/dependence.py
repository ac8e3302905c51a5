"""Finds, before anything is lowered, which clocks and results each declared value depends on.

A value that reads no clock is the same wherever it is read. One that does, such as
`let age = 60 + time`, is lowered anew at each place that reads it.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from modelspec import ir
from modelspec.depth import inputs_first, strongly_connected
from modelspec.functions import BUILTINS
from modelspec.functions.registry import NAMING_ARGUMENTS

_RESULT = "result"  # stands among the clocks for any outcome, `occupancy`, or row of the decision

HEADCOUNT = "headcount"  # which, like a clock, has a value only inside a model

_Supplied = frozenset[str]  # what the calls around a formula set for it: see `Builtin.supplies`


@dataclass(frozen=True)
class Reads:
    """What a declared value depends on."""

    clocks: frozenset[str]
    results: bool
    # The other values that its own formula is sure to read, with the same clocks and discounting.
    values: tuple[str, ...]


def find_reads(spec: ir.Spec, changes: Sequence[ir.Change]) -> dict[str, Reads]:
    """For each parameter, `person`, `let` and indicator. Each comes after all those that it reads."""
    formulas = _defining_formulas(spec, changes)

    def mentioned(name: str) -> Iterator[str]:
        # The compiler has ruled out circles among just these names.
        return (other for other in ir.names_used(formulas[name]) if other in formulas)

    scanner, found = _Scanner(spec), {}
    for name in inputs_first(formulas, mentioned, str):
        if function := spec.functions.get(name):
            defaults = {f.name: scanner.scan([f.default]) for f in function.formals if f.default}
            scanner.functions[name] = scanner.scan([function.formula]), defaults
        else:
            own = scanner.scan(formulas[name])
            if name in spec.persons:  # which is drawn once, so a clock in it is an error
                own.clocks &= {_RESULT}
            scanner.values[name] = own.clocks
            clocks = frozenset(own.clocks - {_RESULT})
            found[name] = Reads(clocks, _RESULT in own.clocks, tuple(own.values))
    return found


def has_circle(spec: ir.Spec, changes: Sequence[ir.Change]) -> bool:
    """Whether these changes together would make some value depend on itself."""
    formulas = _defining_formulas(spec, changes)
    links = [(a, b) for b in formulas for a in ir.names_used(formulas[b]) if a in formulas]
    return any(len(group) > 1 for group in strongly_connected(formulas, links))


def _defining_formulas(spec: ir.Spec, changes: Sequence[ir.Change]) -> dict[str, list[ir.Formula]]:
    found: dict[str, list[ir.Formula]] = defaultdict(list)
    for name, param in spec.params.items():
        found[name] += [param.base] if param.base else []
        found[name] += _values_given(param.distribution.arguments) if param.distribution else []
    for name, person in spec.persons.items():
        found[name] = _values_given(person.distribution.arguments)
    for change in changes:
        found[change.name] += [change.formula] if change.formula else []
        found[change.name] += [key.value for key in change.keys]
        if change.distribution:
            found[change.name] += _values_given(change.distribution.arguments)
    for name, value in (spec.lets | spec.indicators).items():
        found[name] = [value.formula]
    for name, function in spec.functions.items():
        found[name] = [function.formula, *(f.default for f in function.formals if f.default)]
    return dict(found)


def _values_given(arguments: Iterable[ir.Argument]) -> list[ir.Formula]:
    return [argument.value for argument in arguments if argument.name not in NAMING_ARGUMENTS]


@dataclass
class _Scan:
    """What a formula reads. In a function, that includes some of the function's arguments."""

    clocks: set[str] = field(default_factory=set)  # with _RESULT, if it reads one
    arguments: set[tuple[str, _Supplied]] = field(default_factory=set)
    values: list[str] = field(default_factory=list)


class _Scanner:
    """Holds what is known of the values and functions so far, to scan those that use them."""

    def __init__(self, spec: ir.Spec) -> None:
        self.spec = spec
        self.results = {*spec.outcomes, *ir.DECISION_ROWS} - spec.dims.keys() | {*spec.budget_rows}
        self.declared = {*spec.params, *spec.persons, *spec.lets, *spec.indicators}
        self.values: dict[str, set[str]] = {}
        self.functions: dict[str, tuple[_Scan, Mapping[str, _Scan]]] = {}  # body and defaults

    def scan(self, formulas: Iterable[ir.Record]) -> _Scan:
        found, seen = _Scan(), set[tuple[int, _Supplied]]()
        pending = [(formula, _Supplied()) for formula in formulas]
        while pending:
            record, supplied = pending.pop()
            if (id(record), supplied) in seen:
                continue
            seen.add((id(record), supplied))
            if isinstance(record, ir.Name) and record.local:
                found.arguments.add((record.name, supplied))
            else:
                if isinstance(record, ir.Name) and record.name in self.values and not supplied:
                    found.values.append(record.name)
                clocks, inner = self._direct(record)
                found.clocks |= clocks - supplied
                pending += [(part, supplied | more) for part, more in reversed(inner)]
        return found

    def _direct(self, record: ir.Record) -> tuple[set[str], list[tuple[ir.Record, _Supplied]]]:
        """The clocks that a record reads by itself, and the parts of it that are read."""
        match record:
            case ir.Name(name=name) if name in self.declared:
                return set(self.values[name]), []
            case ir.Name(name=name):
                return {_RESULT} if name in self.results else {name} & set(ir.CLOCKS), []
            case ir.Number(unit="cycle"):
                return {"cycle_length"}, []
            case ir.Field():
                return {_RESULT} if self.spec.names_category(record) else set(), []
            case ir.Call(builtin=True):
                return self._builtin(record)
            case ir.Call():
                return self._function(record)
        return set(), [(child, _Supplied()) for child in ir.children(record)]

    def _builtin(self, call: ir.Call) -> tuple[set[str], list[tuple[ir.Record, _Supplied]]]:
        builtin, given = BUILTINS[call.function], {argument.name for argument in call.arguments}
        defaults = {str(value) for name, value in builtin.defaults.items() if name not in given}
        # Where there is no cycle, a default of `cycle_length` is a year.
        clocks = (defaults & set(ir.CLOCKS)) - {"cycle_length"}
        clocks |= {"occupancy": {_RESULT}, "headcount": {HEADCOUNT}}.get(call.function, set())
        return clocks, [
            (a.value, _Supplied([builtin.supplies[a.name]] if a.name in builtin.supplies else []))
            for a in call.arguments
            if a.name not in NAMING_ARGUMENTS
        ]

    def _function(self, call: ir.Call) -> tuple[set[str], list[tuple[ir.Record, _Supplied]]]:
        """An argument is read only if, and where, the function's body reads it."""
        body, defaults = self.functions[call.function]
        given = {argument.name: argument.value for argument in call.arguments}
        clocks, used, pending = set(body.clocks), set(body.arguments), list(body.arguments)
        while pending:
            name, supplied = pending.pop()
            if name not in given and (default := defaults.get(name)):
                clocks |= default.clocks - supplied
                more = {(other, supplied | inner) for other, inner in default.arguments} - used
                used |= more
                pending += more
        return clocks, [(given[name], supplied) for name, supplied in sorted(used) if name in given]
