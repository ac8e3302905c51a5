"""Compiles formulas to the IR, checking their names."""

import math
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace

from modelspec import ir
from modelspec.arrays import as_label
from modelspec.compiler.arguments import argument_names
from modelspec.compiler.name_hints import function_hint, value_hint
from modelspec.compiler.names import Names, refuse_reserved, unique
from modelspec.compiler.undeclared import Undeclared
from modelspec.diagnostics import Code, Problems, Span, nearest, offering, phrase
from modelspec.functions import BUILTINS, CONSTANTS, Signature
from modelspec.syntax import Syntax


@dataclass(frozen=True)
class Formulas:
    """Compiles the formulas within one scope.

    A mistake is added to `problems`, and compilation goes on with a placeholder where one is
    needed.
    """

    names: Names  # everything that the spec declares
    problems: Problems
    local: frozenset[str] = frozenset()  # the arguments and local `let`s that are in scope
    # Shared by all the scopes. Whoever makes the outermost one must have it `report` at the end.
    undeclared: Undeclared = field(default_factory=Undeclared)

    def binding(self, names: Iterable[str]) -> "Formulas":
        """A copy of this compiler that also has `names` in scope."""
        return replace(self, local=self.local.union(names))

    def optional(self, parent: Syntax, rule: str) -> ir.Formula | None:
        """Compile the formula in `parent`'s child `rule`. None if there is no such child."""
        return self.formula(parts[0]) if (parts := parent.inside(rule)) else None

    def formula(self, syntax: Syntax) -> ir.Formula:
        span, parts = syntax.span, syntax.parts
        match syntax.rule:
            case "number":
                return self._number(syntax)
            case "string":
                return ir.Text(span=span, value=as_label(syntax.name))
            case "name":
                return self._name(syntax)
            case "field":
                return self._field(syntax)
            case "unary":
                return ir.Unary(span=span, operator=syntax.name, operand=self.formula(parts[1]))
            case "binary":
                left, right = self.formula(parts[0]), self.formula(parts[2])
                return ir.Binary(span=span, operator=parts[1].text, left=left, right=right)
            case "conditional":
                test, then, otherwise = map(self.formula, parts)
                return ir.Conditional(span=span, test=test, then=then, otherwise=otherwise)
            case "call":
                return self._call(syntax)
            case "select":
                return ir.Select(span=span, base=self.formula(parts[0]), keys=self.keys(syntax))
            case "by_label":
                return self._by_label(syntax)
        message = phrase("expected a formula here")
        self.problems.add(Code.SYNTAX, span, message, phrase("is an operator missing?"))
        return ir.Number(span=span, value=0)

    def _number(self, syntax: Syntax) -> ir.Number:
        value, unit = float(syntax.name), "".join(part.text for part in syntax.parts[1:])
        if math.isinf(value):
            message = phrase("this number is too large")
            self.problems.add(Code.LIMIT, syntax.span, message, phrase("stay below 1e308"))
        if not unit and re.fullmatch(r"[1-9]\d{0,2}\.\d\d0", syntax.name):
            self.warn_of_thousands_point(syntax)
        return ir.Number.model_validate(
            {"span": syntax.span, "value": value, "unit": unit.rstrip("s")}
        )

    def warn_of_thousands_point(self, number: Syntax) -> None:
        """Warn that a number such as `50.000` is read as a decimal, not as thousands."""
        text = number.name
        plain = as_label(float(text)) if text.endswith("0") else f"{text}0"
        message = phrase("`{text}` is read with a decimal point, not as thousands", text=text)
        hint = phrase(
            "write `{thousands}` for thousands, or `{decimal}` for the decimal",
            thousands=text.replace(".", "_"),
            decimal=plain,
        )
        hint = offering(hint, text.replace(".", "_"), plain)
        self.problems.add(Code.THOUSANDS_POINT, number.span, message, hint)

    def is_bare_word(self, syntax: Syntax) -> bool:
        """Whether it is a name, and no value of that name is declared."""
        declared = (self.local, self.names.values, ir.CLOCKS, CONSTANTS)
        return syntax.rule == "name" and not any(syntax.name in known for known in declared)

    def _name(self, syntax: Syntax) -> ir.Name:
        name, names = syntax.name, self.names
        rows = (*ir.DECISION_ROWS, *ir.BUDGET_ROWS * names.has_budget)
        sorts = (self.local, names.values, ir.CLOCKS, CONSTANTS, rows, names.tables)
        # Tables and parts pass as arguments, so only the graph can tell that one is misused.
        if not any(name in known for known in (*sorts, names.parts)):
            message = phrase("`{name}` is not declared", name=name)
            self.undeclared.add(name, syntax.span, message, lambda: value_hint(name, sorts, names))
        return ir.Name(span=syntax.span, name=name, local=name in self.local)

    def _field(self, syntax: Syntax) -> ir.Formula:
        """Compile `owner.name`: a table's column, a property of a dimension's bands, or a category."""
        owner, member = syntax.parts
        if owner.rule != "name":
            message = phrase("only a table or a dimension of bands can stand before a point")
            hint = phrase('name the column first, and then select: `t.column[sex: "male"]`')
            self.problems.add(Code.MISUSED_NAME, owner.span, message, hint)
            return ir.Number(span=syntax.span, value=0)
        is_outcome = owner.name in self.names.of("outcome") and owner.name not in self.names.tables
        if is_outcome and owner.name not in self.local:
            self.category(owner.name, member)
        elif owner.name not in self.local:
            known = [*self.names.tables, *self.names.of("dim")]
            self.undeclared.require(owner, phrase("table or dimension"), known)
        named = ir.Name(span=owner.span, name=owner.name, local=owner.name in self.local)
        return ir.Field(span=syntax.span, owner=named, name=as_label(member.text))

    def category(self, outcome: str, token: Syntax, *, is_paid: bool = False) -> str:
        """The name of one of an outcome's categories. Any other name is reported."""
        if token.text not in (known := self.names.categories.get(outcome, [])):
            advice = phrase(
                'list them: `outcome {outcome}: ... { categories: {name} = "Title" }`',
                outcome=outcome,
                name=token.text,
            )
            hint = nearest(token.text, known) if known else advice
            if token.text == ir.OTHER:
                hint = phrase(
                    "a payoff that names no category is shown as that: write `{outcome} += ...`",
                    outcome=outcome,
                )
                hint = offering(hint, outcome, old=f"{outcome}.{ir.OTHER}") if is_paid else hint
            message = phrase(
                "the outcome `{outcome}` has no category `{name}`", outcome=outcome, name=token.text
            )
            self.problems.add(Code.UNKNOWN_NAME, token.span, message, hint)
        return token.text

    def _dimension(self, token: Syntax) -> str:
        known = [*self.names.of("dim"), *self.local.intersection([token.text])]
        advice = phrase('declare it, as in `dim {name} = "a", "b"`', name=token.text)
        return self.undeclared.require(token, phrase("dimension"), known, advice)

    def keys(self, parent: Syntax) -> tuple[ir.Argument, ...]:
        """Compile the selectors in square brackets, as in `x[sex: "male"]`."""
        keys = []
        for selector in self._without_duplicates(parent.inside("selectors")):
            token, key = selector.parts
            found = re.fullmatch(r"([\d.]+)( *)[-−] *([\d.]+)", key.plainly_spaced)
            if found and (not found[2] or float(found[1]) < float(found[3])):
                message = phrase("`{written}` would be a subtraction", written=key.written)
                hint = phrase(
                    'put the band in quotes: `{name}: "{lower}-{upper}"`',
                    name=token.text,
                    lower=found[1],
                    upper=found[3],
                )
                hint = offering(hint, f'"{found[1]}-{found[3]}"')
                self.problems.add(Code.UNQUOTED_BAND, key.span, message, hint)
            name = self._dimension(token)
            keys.append(ir.Argument(span=token.span, name=name, value=self.formula(key)))
        return tuple(keys)

    def _without_duplicates(self, items: Sequence[Syntax]) -> list[Syntax]:
        """The first item with each name. Any repeat is reported."""
        seen: dict[str, Syntax] = {}
        for item in items:
            if seen.setdefault(as_label(item.name), item) is not item:
                message = phrase("`{name}` is given twice", name=item.name)
                hint = phrase("keep one of them")
                self.problems.add(Code.DUPLICATE, item.parts[0].span, message, hint)
        return list(seen.values())

    def entries(self, by_label: Syntax) -> list[tuple[str, Syntax]]:
        """The entries of `by x (...)`, as pairs of a label and the entry's syntax."""
        return [
            (as_label(e.name if e.parts[0].rule == "STRING" else float(e.name)), e)
            for e in self._without_duplicates(by_label.all("entry"))
        ]

    def shares(
        self, by_label: Syntax, sort: str, known: Collection[str]
    ) -> list[tuple[str, ir.Formula | None, Span]]:
        """The entries of `by state (...)` or the like. One may be `rest`, which has no formula."""
        found: list[tuple[str, ir.Formula | None, Span]] = []
        for _, entry in self.entries(by_label):
            label, value = entry.parts
            is_rest = value.written == "rest" and all(formula for _, formula, _ in found)
            name = self.undeclared.require(label, sort, known)
            found.append((name, None if is_rest else self.formula(value), value.span))
        return found

    def _by_label(self, syntax: Syntax) -> ir.ByLabel:
        entries = tuple(
            ir.Entry(span=entry.parts[0].span, label=label, value=self.formula(entry.parts[1]))
            for label, entry in self.entries(syntax)
        )
        dimension = self._dimension(syntax.parts[0])
        return ir.ByLabel(span=syntax.span, dimension=dimension, entries=entries)

    def _call(self, syntax: Syntax) -> ir.Formula:
        name, token, functions = syntax.name, syntax.parts[0], self.names.functions
        builtin = name not in functions
        if builtin and name not in BUILTINS:
            message = phrase("there is no function `{name}`", name=name)
            self.undeclared.add(
                name, token.span, message, lambda: function_hint(name, self.names, self.local)
            )
            return ir.Number(span=syntax.span, value=0)
        signature, usage = BUILTINS[name].signature if builtin else functions[name], ""
        if builtin and name == "occupancy":
            usage = phrase(
                "`{usage}` for a result, or `headcount(state)` inside the model",
                usage=signature.usage(name),
            )
        arguments = self.arguments(syntax, signature, usage)
        return ir.Call(span=syntax.span, function=name, arguments=arguments, builtin=builtin)

    def arguments(
        self, call: Syntax, signature: Signature, usage: str = ""
    ) -> tuple[ir.Argument, ...]:
        """Compile a call's arguments, and match each to its name in `signature`."""
        names, matched = argument_names(call, signature, usage, self.problems), []
        for name, argument in zip(names, call.inside("arguments"), strict=True):
            written, named = argument.parts[-1], len(argument.parts) == 2
            if name == "state" and self._names_state(call, written):
                written = replace(written, rule="string")
            value = self.formula(written)
            matched.append(ir.Argument(span=argument.span, name=name, value=value, named=named))
        return tuple(matched)

    def _names_state(self, call: Syntax, written: Syntax) -> bool:
        """As after `while`, a built-in takes a state without quotes. In `headcount` a state comes
        before a value of the same name, so that one can write `let ill = headcount(ill)`."""
        if call.rule != "call" or call.name in self.names.functions or written.rule != "name":
            return False
        is_state = written.name in (*self.names.states, ir.ALIVE)
        return self.is_bare_word(written) or (call.name == "headcount" and is_state)

    def formals(self, declaration: Syntax) -> tuple[tuple[ir.Formal, ...], "Formulas"]:
        """Compile the declared arguments of a function, a tree or a Markov model.

        Also return a compiler that has them in scope. A default may use the arguments before it.
        """
        formals, inner = [], self
        for name, formal in unique(declaration.inside("signature"), self.problems).items():
            refuse_reserved(formal, self.problems)
            default = inner.optional(formal, "base")
            formals.append(ir.Formal(span=formal.span, name=name, default=default))
            inner = inner.binding([name])
        return tuple(formals), inner
