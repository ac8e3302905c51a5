"""Compiles a payoff, and checks that its words of timing are allowed where it stands."""

from modelspec import ir
from modelspec.compiler.formulas import Formulas
from modelspec.diagnostics import Code, offering, phrase
from modelspec.syntax import Syntax


def compile_payoff(
    syntax: Syntax, owner: str, formulas: Formulas, *, in_markov: bool
) -> ir.Payoff | None:
    """`owner` is the rule of the declaration or the branch whose body holds the payoff."""
    outcomes = formulas.names.of("outcome")
    advice = phrase("declare it, as in `outcome {name}: USD`", name=syntax.name)
    if syntax.name in formulas.names.tracks and syntax.name not in outcomes:
        message = phrase("`{name}` is a track, and `+=` adds to an outcome", name=syntax.name)
        hint = phrase("write `set {name} = {name} + ...`", name=syntax.name)
        formulas.problems.add(Code.MISUSED_NAME, syntax.parts[0].span, message, hint)
        return None
    formulas.undeclared.require(syntax.parts[0], phrase("outcome"), outcomes, advice)
    if found := _misplaced(syntax, owner, in_markov):
        place, message, hint = found
        formulas.problems.add(Code.PAYOFF_TIMING, place.span, message, hint)
    per, named = syntax.find("per"), syntax.inside("category")
    is_known = syntax.name in outcomes
    return ir.Payoff.model_validate(
        {
            "span": syntax.span,
            "outcome": syntax.name,
            "category": formulas.category(syntax.name, named[0], is_paid=True)
            if named and is_known
            else None,
            "amount": formulas.formula(syntax.parts[1 + len(named)]),
            "per": per.name.rstrip("s") if per else None,
            "on_entry": syntax.find("on_entry") is not None,
            "every": formulas.optional(syntax, "every"),
            "lasting": formulas.optional(syntax, "lasting"),
            "after": formulas.optional(syntax, "after"),
        }
    )


def _misplaced(syntax: Syntax, owner: str, in_markov: bool) -> tuple[Syntax, str, str] | None:
    """The place, the message and the hint, if the payoff's timing does not fit its owner."""
    words = ("per", "on_entry", "every", "lasting", "after")
    per, entry, every, lasting, after = map(syntax.find, words)
    if owner not in ("state", "while_"):
        if entry:
            return (
                entry,
                phrase("`on entry` belongs directly in a state"),
                phrase("remove it: this is paid once"),
            )
        if (often := per or every) and not lasting:
            hint = phrase("add how long, as in `for 5 years`, or remove it for a single payment")
            return often, phrase("`{written}` needs a `for` here", written=often.written), hint
        if lasting and not often:
            return (
                lasting,
                phrase("`for` needs a `per`"),
                phrase("add how often, as in `per year for 5 years`"),
            )
        return None

    place = phrase("a state") if owner == "state" else phrase("a `while`")
    if every and after:
        hint = phrase("to leave out the first doses, write `if time >= 6 weeks then dose else 0`")
        return after, phrase("a dose in {place} takes no `after`", place=place), hint
    if not every and (timed := lasting or after):
        hint = phrase("limit it with `if time < ...`")
        if owner == "state" and in_markov:
            hint = phrase(
                "limit it with `if state_time < ...`, or put it on the move into the state"
            )
        return (
            timed,
            phrase("a payoff directly in {place} takes no `for` or `after`", place=place),
            hint,
        )
    if entry and owner == "while_":
        return (
            entry,
            phrase("a `while` holds no payoff `on entry`"),
            phrase("put it in the state that is entered"),
        )
    if not (per or entry or every):
        last = "`on entry`" if owner == "state" else "`every 3 weeks`"
        hint = phrase("add `per year`, `per cycle` or {last}", last=last)
        ways = ["per year", "per cycle", *["on entry"] * (owner == "state")]
        hint = offering(hint, *(f"{syntax.written} {way}" for way in ways))
        return (
            syntax,
            phrase("a payoff in {place} must say how often it is paid", place=place),
            hint,
        )
    return None
