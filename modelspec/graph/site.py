"""A call of a built-in, with the means to expand its arguments."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from modelspec import ir
from modelspec.diagnostics import Code, error
from modelspec.graph import bounds
from modelspec.graph.labels import varies_by
from modelspec.graph.nodes import Axis, Node
from modelspec.graph.scope import Scope, Setting

if TYPE_CHECKING:
    from modelspec.graph.discounting import Discount
    from modelspec.graph.expander import Expander


@dataclass(frozen=True)
class Site:
    """A call, where it is written and where it is read."""

    x: "Expander"
    call: ir.Call
    scope: Scope
    setting: Setting

    def given(self, name: str) -> list[ir.Formula]:
        return [argument.value for argument in self.call.arguments if argument.name == name]

    def number(self, name: str, kind: str | None = None) -> Node:
        formula = self.given(name)[0]
        node = self.x.number(formula, self.scope, self.setting)
        subject = f"`{name}` in `{self.call.function}`"
        return bounds.as_kind(self.x, node, kind, formula.span, subject) if kind else node

    def optional(self, name: str, default: float, kind: str | None = None) -> Node:
        if self.given(name):
            return self.number(name, kind)
        return self.x.graph.number(default, self.call.span)

    def discount(self, *, by_default: bool = True) -> "Discount":
        """At the call's `rate:`, or else at the model's, or else none."""
        if self.given("rate"):
            return self.x.discounts.stated(self.given("rate")[0], self.scope, self.setting)
        return self.x.discounts.of(
            None, replace(self.setting, discounted=self.setting.discounted and by_default)
        )

    def name(self, formula: ir.Formula, sort: str) -> str:
        if not isinstance(formula, ir.Name):
            hint = "write its name alone, without quotes"
            raise error(Code.ARGUMENTS, formula.span, f"a {sort} is needed here", hint)
        return self.scope.stands_for(formula.name)

    def dimension(self, formula: ir.Formula) -> str:
        name = self.name(formula, "dimension")
        # An argument may hide a dimension as a value, but not where only a dimension can stand.
        return (
            name if name in self.x.spec.dims or not isinstance(formula, ir.Name) else formula.name
        )

    def axes(self, node: Node, argument: str) -> list[Axis]:
        found = []
        for formula in self.given(argument):
            name = self.dimension(formula)
            if (axis := node.axis(name)) is None:
                message = f"the value given to `{self.call.function}` does not vary by `{name}`"
                raise error(Code.DIMENSIONS, formula.span, message, varies_by(node))
            found.append(axis)
        return found

    def across(self) -> "Site":
        """This call with all the strategies in view, if it names their dimension."""
        if "strategy" in map(self.dimension, self.given("over") + self.given("keep")):
            return replace(self, setting=replace(self.setting, strategy=None))
        return self

    def adds_over(self, axes: list[Axis]) -> list[Axis]:
        """These axes, after warning of any label on them that a table showed to be like a total."""
        for table in self.x.spec.tables.values():
            for axis in axes:
                self.x.problems.extend(table.sum_warnings.get(axis.name, ()))
        return axes

    def reduced_axes(self, node: Node) -> list[Axis]:
        over, keep, name = self.axes(node, "over"), self.axes(node, "keep"), self.call.function
        if over and keep:
            message = f"`{name}` takes `over:` or `keep:`, not both"
            raise error(Code.ARGUMENTS, self.call.span, message, "remove one")
        if not node.dimensions:
            hint = "give it a value that has dimensions" + ", or several" * (name in ("min", "max"))
            raise error(
                Code.DIMENSIONS, self.call.span, f"this is the `{name}` of one number", hint
            )
        axes = over or [axis for axis in node.dimensions if axis not in keep]
        if not over and node.axis("strategy") in axes:
            message = f"this `{name}` also runs over the strategies"
            hint = "add `keep: strategy`, or say `over: strategy` if that is meant"
            self.x.problems.add(Code.ACROSS_STRATEGIES, self.call.span, message, hint)
        return axes
