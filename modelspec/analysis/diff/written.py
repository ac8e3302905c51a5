"""Writes any part of the IR on one line, much as it stands in a spec."""

from posixpath import basename
from typing import Any, get_args

from modelspec import ir
from modelspec.analysis.diff.meaning import fields_of
from modelspec.arrays import as_label

FORMULAS = get_args(get_args(ir.Formula)[0])
_DESCRIBING = {"name", "type", "texts", "titles", "sources", "assumed"}


def heading(record: ir.Record, keyword: str = "let") -> str:
    """What a statement is known by among its neighbours, in both versions. A value's record does
    not say which `keyword` declared it."""
    match record:
        case ir.Branch(name=name, body=body):
            return f"-> {name}" if body.jump and body.jump.target == name else name
        case ir.State(name=name):
            return f"state {name}"
        case ir.While():
            return f"while {ir.while_text(record)}"
        case ir.Value(name=name):
            return f"{keyword} {name}"
        case ir.Payoff(outcome=outcome, category=category):
            return f"{outcome}.{category}" if category else outcome
        case ir.Share(state=name) | ir.MarketShare(strategy=name):
            return name
        case ir.Change(name=name, keys=keys):
            return name + (ir.keys_text(keys) if keys else "")
        case ir.Expectation(test=test):
            return written(test.left if isinstance(test, ir.Binary) else test)
    return getattr(record, "name", "") or written(record)


def written(value: Any) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case float():
            return as_label(value)
        case tuple():
            return ", ".join(map(written, value))
        case ir.Record():
            return ir.formula_text(value) if isinstance(value, FORMULAS) else _statement(value)
    return str(value)


def _statement(record: ir.Record) -> str:
    match record:
        case ir.Kind():
            return str(record)
        case ir.Payoff():
            return ir.payoff_text(record)
        case ir.Assignment():
            return ir.assignment_text(record)
        case ir.Person(distribution=distribution):
            return f"~ {written(distribution)}"
        case ir.Change():
            return ir.change_text(record)
        case ir.Distribution() | ir.Likelihood():
            return ir.distribution_text(record)
        case ir.Target(observed=observed, likelihood=likelihood):
            return f"{written(observed)} ~ {written(likelihood)}"
        case ir.Datum(name=name, likelihood=likelihood):
            return f"{name} ~ {written(likelihood)}"
        case ir.Jump(target=target, arguments=arguments):
            return f"-> {target}{'' if arguments else ' '}{ir.jump_text(record)}".strip()
        case ir.Share(value=value) | ir.MarketShare(value=value):
            return f"{heading(record)}: {written(value) or 'rest'}"
        case ir.Formal(name=name, default=default):
            return f"{name} = {written(default)}" if default else name
        case ir.Value(name=name, formula=formula):
            return f"{name} = {written(formula)}"
        case ir.Function(name=name, formals=formals, formula=formula):
            return f"{name}({written(formals)}) = {written(formula)}"
        case ir.Param(base=base, distribution=distribution):
            return (written(base) + (f" ~ {written(distribution)}" if distribution else "")).strip()
        case ir.Table(file=file, dimensions=dimensions):
            return f"{basename(file)} by {', '.join(d.name for d in dimensions)}"
        case ir.Dim(dimension=dimension):
            return ", ".join(dimension.labels if dimension else ())
        case ir.Source(citation=citation):
            return citation
        case ir.Prose(pieces=pieces):
            return " ".join("".join(map(written, pieces)).split())
        case ir.Quotation(formula=formula):
            return f"{{{written(formula)}}}"
        case ir.Citation(sources=sources):
            return f"[{', '.join(f'@{name}' for name in sources)}]"
    return _block(record)


def _block(record: ir.Record) -> str:
    match record:
        case ir.Body(lets=lets, payoffs=payoffs, branches=branches, jump=jump):
            inner = [*(f"let {written(let)}" for let in lets), *payoffs, *record.assignments]
            inner += [*branches, jump]
            return "; ".join(filter(None, map(written, inner)))
        case ir.Branch(chance=chance, body=body):
            is_move = heading(record).startswith("->")
            start = written(body.jump) if is_move else record.name
            rest = body.model_copy(update={"jump": None}) if is_move else body
            return _braced(f"{start}: {written(chance) or 'rest'}", written(rest))
        case ir.State(death=death, until=until, body=body):
            texts = [f"until: {written(until)}" if until else "", written(body)]
            return _braced(heading(record) + ": death" * death, "; ".join(filter(None, texts)))
        case ir.While(body=body):
            return _braced(heading(record), written(body))
        case ir.Strategy(body=body):
            return written(body)
        case ir.Study(name=name, size=size, data=data):
            given = {key: written(getattr(record, key)) for key in ("sizes", "cost", "population")}
            texts = [
                *(f"{key}: {text}" for key, text in given.items() if text),
                *map(written, data),
            ]
            return _braced(f"{name}({size.name})", "; ".join(texts))
    fields = {f: written(getattr(record, f)) for f in fields_of(record) if f not in _DESCRIBING}
    pairs = (f"{field.rstrip('_')}: {text}" for field, text in fields.items() if text)
    return "; ".join(pairs) or getattr(record, "name", "")


def _braced(start: str, inner: str) -> str:
    return f"{start} {{ {inner} }}" if inner else start
