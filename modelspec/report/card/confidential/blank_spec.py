"""Blanks the secrets out of what the authors wrote: formulas, changes, checks and texts."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from modelspec import ir
from modelspec.report.card.confidential.figures import SecretFigures
from modelspec.results.node_values import NodeValues
from modelspec.results.request import Request
from modelspec.results.secrets import Secrets

_Record = TypeVar("_Record", bound=ir.Record)

_NAMING = re.compile(r"(label|group|unit)(\.\w+)?")  # a secret's other texts may describe its value


class SpecBlanker:
    def __init__(self, secrets: Secrets, figures: SecretFigures, blank: str) -> None:
        self.secrets, self.figures, self.blank = secrets, figures, blank

    def request(self, request: Request) -> Request:
        spec, base = request.spec, self.secrets.base
        fields = {name: self._field(value) for name, value in vars(spec).items()}
        fields["expectations"] = tuple(
            self._without_literals(one) if i in self.secrets.checks else one
            for i, one in enumerate(fields["expectations"])
        )
        calibrated = spec.posterior.parameters if spec.posterior else []
        if any(name in base.values for name in calibrated):
            fields["posterior"] = None
        # With its targets, anyone could fit a secret parameter again.
        if any(name in self.secrets.declarations for name in calibrated):
            fields["targets"] = {n: self._secret(one) for n, one in fields["targets"].items()}
        if spec.equity and any(name in base.values for name in spec.equity.names):
            fields["equity"] = None  # so that its pictures of those indicators are not drawn
        changes = [*map(self._field, request.changes)]
        return replace(request, spec=spec.model_copy(update=fields), changes=changes)

    def provenance(self, provenance: Mapping[str, Any], request: Request) -> dict[str, Any]:
        """Only the hashes of tables with no secret are kept. Any spec file may hold a secret, or a
        result in an `expect` line."""
        spec, overrides = request.spec, provenance["overrides"]
        files = {name: table.file.rpartition("/")[2] for name, table in spec.tables.items()}
        secret = {files[name] for name in self.secrets.tables}
        public = {*files.values()} - secret
        hashes = {
            path: digest if path.rpartition("/")[2] in public else self.blank
            for path, digest in provenance["hashes"].items()
        }
        targets = ((text, re.findall(r"\w+", text)[0]) for text in overrides["set"])
        changes = [
            f"{name}={self.blank}" if name in self.secrets.declarations else text
            for text, name in targets
        ]
        return {**provenance, "hashes": hashes, "overrides": {**overrides, "set": changes}}

    def node_values(self, found: NodeValues) -> NodeValues:
        """Diagrams take the titles of branches from these."""
        return replace(found, forks=[replace(x, body=self._field(x.body)) for x in found.forks])

    def _field(self, value: Any) -> Any:
        if isinstance(value, ir.Record):
            return ir.rewritten(value, self._record)
        if isinstance(value, dict):
            return {key: self._field(item) for key, item in value.items()}
        return tuple(map(self._field, value)) if isinstance(value, tuple) else value

    def _record(self, record: ir.Record) -> ir.Record:
        """One record, whose children are done."""
        scrub = self.figures.scrubbed
        match record:
            case ir.Param() | ir.Value() | ir.Function() if (
                record.name in self.secrets.declarations
            ):
                record = self._secret(record)
            case ir.Change() if record.name in self.secrets.declarations:
                return self._without_literals(record).model_copy(update={"keys": record.keys})
            case ir.Prose():
                pieces = (scrub(x, "card") if isinstance(x, str) else x for x in record.pieces)
                return record.model_copy(update={"pieces": tuple(pieces)})
            case ir.Dim() | ir.Table():
                record = record.model_copy(update={"titles": self._field(record.titles)})
            case ir.Source():
                record = record.model_copy(update={"citation": scrub(record.citation, record.name)})
        if isinstance(record, ir.Described):
            texts = {key: scrub(text, record.name or key) for key, text in record.texts.items()}
            return record.model_copy(update={"texts": texts})
        return record

    def _secret(self, declared: ir.Described) -> ir.Described:
        kept = {key: text for key, text in declared.texts.items() if _NAMING.fullmatch(key)}
        return self._without_literals(declared).model_copy(update={"texts": kept})

    def _without_literals(self, record: _Record) -> _Record:
        """Its formulas keep their shape, which says where a parameter's source comes from."""
        keys = {part.span for key in _keys(record) for part in ir.descendants(key)}

        def blanked(part: ir.Record) -> ir.Record:
            is_literal = isinstance(part, ir.Number | ir.Text) and part.span not in keys
            return ir.Name(span=part.span, name=self.blank) if is_literal else part

        return ir.rewritten(record, blanked)


def _keys(record: ir.Record) -> Iterable[ir.Argument]:
    """The labels that a check selects, which say whether it belongs on a narrowed card."""
    parts = ir.descendants(record) if isinstance(record, ir.Expectation) else ()
    return (key for part in parts if isinstance(part, ir.Select) for key in part.keys)
