"""Writes payoffs, jumps, distributions and changes as source text."""

from modelspec.ir.evidence import Likelihood
from modelspec.ir.formulas import arguments_text, formula_text, keys_text
from modelspec.ir.parts import Assignment, Jump, Payoff, While
from modelspec.ir.spec import Change, Distribution


def payoff_text(payoff: Payoff) -> str:
    words = [
        ".".join(filter(None, [payoff.outcome, payoff.category])),
        "+=",
        formula_text(payoff.amount),
    ]
    words += ["per", payoff.per] if payoff.per else ["on entry"] * payoff.on_entry
    for word, formula in (
        ("every", payoff.every),
        ("for", payoff.lasting),
        ("after", payoff.after),
    ):
        words += [word, formula_text(formula)] if formula else []
    return " ".join(words)


def assignment_text(assignment: Assignment) -> str:
    return f"set {assignment.name} = {formula_text(assignment.formula)}"


def while_text(shared: While) -> str:
    """What follows the word `while`."""
    return ", ".join(map(formula_text, shared.among))


def jump_text(jump: Jump) -> str:
    """Write a jump's arguments and delay, which are what follows its target's name."""
    arguments = ", ".join(f"{a.name}: {formula_text(a.value)}" for a in jump.arguments)
    after = f" after {formula_text(jump.after)}" if jump.after else ""
    return ((f"({arguments})" if arguments else "") + after).strip()


def distribution_text(distribution: Distribution | Likelihood) -> str:
    return f"{distribution.name}({arguments_text(distribution.arguments)})"


def change_text(change: Change) -> str:
    keys = keys_text(change.keys) if change.keys else ""
    value = f" = {formula_text(change.formula)}" if change.formula else ""
    spread = f" ~ {distribution_text(change.distribution)}" if change.distribution else ""
    return change.name + keys + value + spread
