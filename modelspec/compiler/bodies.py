"""Compiles the bodies of trees, strategies and states: their payoffs, `set`s, branches and jumps."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from modelspec import ir
from modelspec.compiler.attributes import Attributes
from modelspec.compiler.circles import check_local_circles
from modelspec.compiler.declarations import compile_value
from modelspec.compiler.formulas import Formulas
from modelspec.compiler.keys import KEYS
from modelspec.compiler.names import refuse_reserved, unique
from modelspec.compiler.payoffs import compile_payoff
from modelspec.compiler.tracks import Settable, compile_assignments
from modelspec.diagnostics import Code, offering, phrase
from modelspec.functions import Signature
from modelspec.syntax import Syntax

_NO_ARGUMENTS = Signature((), 0)


def compile_locals(block: Syntax, formulas: Formulas) -> tuple[tuple[ir.Value, ...], Formulas]:
    """Compile a block's `let`s and tracks. Also return a formula compiler with them in scope."""
    written = unique(block.all("let", "track"), formulas.problems)
    inner = formulas.binding(written)
    for let in written.values():
        refuse_reserved(let, formulas.problems)
    lets = tuple(compile_value(let, inner) for let in written.values())
    for follow_up in filter(None, (let.follow_up for let in lets)):
        message = phrase("no attribute `follow_up` here")
        hint = phrase("declare the curve outside every model")
        formulas.problems.add(Code.UNKNOWN_ATTRIBUTE, follow_up.span, message, hint)
    check_local_circles(lets, formulas.problems)
    return lets, inner


def is_attribute(item: Syntax) -> bool:
    """Whether what the grammar read as a branch describes its body, as `label: "..."` does."""
    if item.rule != "branch" or item.find("title"):
        return False
    keys = KEYS["body"]
    return item.name in (*keys.texts, *keys.others) or item.find("language") is not None


@dataclass(frozen=True)
class Bodies:
    """Compiles the bodies within one scope."""

    formulas: Formulas
    states: Collection[str] = ()  # the enclosing Markov model's states; empty outside one
    settable: Settable | None = None  # None where no `set` may stand

    def body(self, owner: Syntax, *, move: bool = False) -> ir.Body:
        """Compile the body of a declaration or a branch.

        With `move`, the owner is a transition (`-> state: chance`), and the body ends in the jump
        to its target.
        """
        block = owner.find("body") or Syntax("body", owner.source, owner.start, owner.end)
        lets, formulas = compile_locals(block, self.formulas)
        settable = self.settable.under(lets) if self.settable else None
        inner = replace(self, formulas=formulas, settable=settable)
        attributes, exits = list[Syntax](), list[Syntax]()
        for item in block.all("branch", "move", "jump"):
            (attributes if is_attribute(item) else exits).append(item)
        self._check_exits(exits, move)
        jump = next((inner._jump(exit_) for exit_ in exits if exit_.rule == "jump"), None)
        payoffs = (
            compile_payoff(p, owner.rule, formulas, in_markov=bool(self.states))
            for p in block.all("payoff")
        )
        return ir.Body(
            **Attributes(attributes, formulas, "body").described(owner),
            lets=lets,
            payoffs=tuple(filter(None, payoffs)),
            assignments=compile_assignments(block, settable, formulas),
            branches=tuple(inner._branch(exit_) for exit_ in exits if exit_.rule != "jump"),
            jump=inner._jump(owner) if move else jump,
        )

    def _refuse(self, syntax: Syntax, message: str, hint: str) -> None:
        self.formulas.problems.add(Code.BRANCHING, syntax.span, message, hint)

    def _check_exits(self, exits: list[Syntax], move: bool) -> None:
        """Check that a body's branches, moves and jumps can stand together."""
        jumps = [exit_ for exit_ in exits if exit_.rule == "jump"]
        rests = [rest for exit_ in exits for rest in exit_.all("rest")]
        if move and exits:
            hint = phrase("to branch further, write `name: chance { ... }` with the moves inside")
            self._refuse(exits[0], phrase("a move's braces hold only payoffs"), hint)
        elif jumps and len(exits) > 1:
            hint = phrase("give it a chance: `{written}: rest`", written=jumps[-1].written)
            hint = offering(hint, f"{jumps[-1].written}: rest")
            self._refuse(jumps[-1], phrase("a jump without a chance must be the only way on"), hint)
        if len(rests) > 1:
            message = phrase("only one branch can take the `rest`")
            self._refuse(rests[1], message, phrase("state this one's chance"))
        unique((exit_ for exit_ in exits if exit_.rule == "branch"), self.formulas.problems)

    def _branch(self, syntax: Syntax) -> ir.Branch:
        others = ("title", "arguments", "after", "body")
        chances = [part for part in syntax.parts[1:] if part.rule not in others]
        if len(chances) > 1:
            hint = phrase("write decimals with a point, and separate branches with `;`")
            self._refuse(chances[1], phrase("a branch has one chance"), hint)
        if chances[0].rule == "string":
            message = phrase(
                "no attribute `{name}` here, and text cannot be a branch's chance", name=syntax.name
            )
            hint = phrase("a body takes `label`, `about` and `source`")
            self.formulas.problems.add(Code.UNKNOWN_ATTRIBUTE, syntax.parts[0].span, message, hint)
        body = self.body(syntax, move=syntax.rule == "move")
        if self.states and not body.branches and not body.jump and chances[0].rule != "string":
            hint = phrase(
                "end it with `{ -> state }`, or write `-> {name}: chance` for a move",
                name=syntax.name,
            )
            if syntax.name == "until":
                hint = phrase(
                    "only a `partition` has `until:`; a move's chance is `risk(curve, at: time)`"
                )
            message = phrase("the branch `{name}` leads to no state", name=syntax.name)
            self._refuse(syntax.parts[0], message, hint)
        chance = None if chances[0].rule == "rest" else self.formulas.formula(chances[0])
        return ir.Branch(span=chances[0].span, name=syntax.name, chance=chance, body=body)

    def _jump(self, syntax: Syntax) -> ir.Jump:
        """Compile `-> target`, where the target is a state, a tree or a Markov model."""
        names, target = self.formulas.names, syntax.name
        # A tree may name a state, and is then for use in the Markov models that have that state.
        states = self.states or names.states
        if not (is_known := target in states or target in names.parts):
            sort = phrase("state or tree") if self.states else phrase("tree or Markov model")
            self.formulas.undeclared.require(syntax.parts[0], sort, [*states, *names.parts])
        to_state = target in self.states or target not in names.parts
        signature = _NO_ARGUMENTS if to_state else names.parts[target]
        return ir.Jump(
            span=syntax.parts[0].span,
            target=target,
            to_state=to_state,
            arguments=self.formulas.arguments(syntax, signature) if is_known else (),
            after=self.formulas.optional(syntax, "after"),
        )
