"""Finds the inputs that are secret: the confidential parameters, and all that they are made from."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cached_property

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.arrays import folded
from modelspec.depth import inputs_first
from modelspec.diagnostics import Problems
from modelspec.program import Node, ops
from modelspec.results.request import Request


class SecretInputs:
    """A parameter's value, range and distribution all count, in any scenario. So do the data that
    it is calibrated to. `fitted` are the parameters whose calibration rests on a secret."""

    def __init__(self, request: Request, fitted: Collection[str] = ()) -> None:
        self.fitted = fitted
        self.request, self.spec = replace(request, problems=Problems()), request.spec
        spec = self.spec
        self._declared: dict[str, ir.Described] = {
            **spec.params,
            **spec.lets,
            **spec.functions,
            **spec.indicators,
        }
        self._changes = [*request.changes, *(c for s in spec.scenarios.values() for c in s.changes)]
        marked = [name for name, param in spec.params.items() if param.confidential]
        behind = set(inputs_first(marked, self._names_read, str))
        written = [record for name in behind for record in self._definitions(name)]
        self.names = behind - self._public_functions(behind)
        self.columns = self._columns(written)
        named = (r for record in written for r in ir.descendants(record) if isinstance(r, ir.Name))
        files = {spec.tables[name.name].file for name in named if name.name in spec.tables}
        self.tables = {name for name, table in spec.tables.items() if table.file in files}

    def _definitions(self, name: str) -> list[ir.Record]:
        spec, changes = self.spec, (change for change in self._changes if change.name == name)
        is_calibrated = spec.posterior and name in spec.posterior.parameters
        data = (target.observed for target in spec.targets.values() if is_calibrated)
        return [self._declared[name], *changes, *data]

    def _names_read(self, name: str) -> list[str]:
        definitions = self._definitions(name)
        read = [*ir.names_used(definitions)]
        for shared in ir.names_used(_standard_errors(*definitions)):
            if shared in self._in_public_errors:
                read.remove(shared)  # once, so it stays if the value reads it too
        return [other for other in read if other in self._declared]

    @cached_property
    def _in_public_errors(self) -> set[str]:
        """A relative error that public parameters share says nothing of a secret."""
        public = (param for param in self.spec.params.values() if not param.confidential)
        return set(ir.names_used(_standard_errors(*public)))

    def _public_functions(self, behind: set[str]) -> set[str]:
        """A function that the rest of the model calls too is a method. Its arguments are the secret."""
        if not (functions := behind & self.spec.functions.keys()):
            return set()
        secret = {
            id(r) for n in behind for own in self._definitions(n) for r in ir.descendants(own)
        }
        calls = (r for r in self.spec.records() if isinstance(r, ir.Call) and id(r) not in secret)
        return functions & {call.function for call in calls if not call.builtin}

    def _columns(self, written: list[ir.Record]) -> set[tuple[str, str]]:
        """Those that the records read, under any of their names, in any table from the same file."""
        tables = self.spec.tables
        parts = (part for record in written for part in ir.descendants(record))
        secret = {
            heading
            for field in parts
            if isinstance(field, ir.Field) and (table := tables.get(field.owner.name))
            for column in table.columns_called(field.name)
            for heading in _headings(table, column)
        }
        return {
            (table.name, column)
            for table in (tables.values() if secret else ())
            for column in (*table.numbers, *table.words)
            if not secret.isdisjoint(_headings(table, column))
        }

    def holds_secret(self, node: Node) -> bool:
        """Whether a node is one of these inputs itself."""
        match node.op:
            case ops.Named(_, name) if name in self.names or name in self.fitted:
                return True
            case ops.Constant(column=ops.Column(table, name)) if (table, name) in self.columns:
                return True
        return self._holds_text

    @cached_property
    def _holds_text(self) -> bool:
        """Lowering settles some choices by text, so no trace of one need be left in a Program.
        Everything is then taken to depend on it."""
        inputs = Case.of(self.request).program.inputs if self.names else {}
        return any(inputs[name].kind.is_text for name in self.names if name in inputs)


def _standard_errors(*records: ir.Record) -> Iterator[ir.Record]:
    for record in records:
        if isinstance(record, ir.Param | ir.Change) and record.distribution:
            yield from (a for a in record.distribution.arguments if a.name == "se")


def _headings(table: ir.Table, column: str) -> set[tuple[str, str]]:
    """What a column is called, in the spec and in its file, each with that file."""
    return {
        (table.file, folded(name) or name) for name in {column, *table.headings.get(column, ())}
    }
