"""Marks what is confidential in a card that hides nothing, and says what a card has hidden."""

from collections.abc import Collection
from dataclasses import dataclass

from modelspec import ir
from modelspec.report.card import markdown
from modelspec.report.labeller import Labeller
from modelspec.results.card import CardResults
from modelspec.results.secrets import Dependents, Secrets

_OF_COST = ("decision.cost", "decision.extra_cost", "first.net_cost")
_OF_DECISION = ("decision.verdict", "first.ratio", "dsa.benefit", "psa.benefit", "psa.p_best")


@dataclass(frozen=True)
class _MarkingLabeller(Labeller):
    marked: Collection[str] = ()

    def title(self, record: ir.Described) -> str:
        title = super().title(record)
        is_marked = record.name in self.marked and record is self.declared(record.name)
        return self.words("redact.mark", name=title) if is_marked else title


def marking(labeller: Labeller, secrets: Secrets) -> Labeller:
    """A labeller that puts a sign after each such value, and after the decision's headings."""
    words, decision = labeller.words, secrets.base.decision
    keys = [*(_OF_DECISION if decision else ()), *(_OF_COST if "cost" in decision else ())]
    if "effect" in decision:
        keys += [
            k for k in words.phrases if k.startswith("effect.") and k.endswith(("_gains", "_total"))
        ]
    words = words.with_changed({key: words("redact.mark", name=words.phrases[key]) for key in keys})
    return _MarkingLabeller(labeller.spec, words, labelled=True, marked=secrets.base.values)


def summary_notice(labeller: Labeller, *, is_redacted: bool) -> markdown.Markdown:
    words, params = labeller.words, labeller.spec.params.values()
    names = "; ".join(labeller.title(param) for param in params if param.confidential)
    heading = markdown.escaped(words("redact.done" if is_redacted else "card.confidential"))
    if is_redacted:
        sentences = [words("redact.inputs", names=names)]
        sentences += [words("redact.noise")] * bool(labeller.spec.individuals)
    else:
        sentences = [words("card.not_redacted", names=names), words("redact.mark_means")]
    return markdown.joined([markdown.Markdown(f"**{heading}**"), *sentences])


def section_notices(
    results: CardResults, secrets: Secrets, labeller: Labeller, *, is_redacted: bool
) -> dict[str, str]:
    """A line for each section whose figures, before any blanking, depend on a secret."""
    base, spec, words = secrets.base, labeller.spec, labeller.words

    def reaches_results(own: Dependents) -> bool:
        return bool(own.decision) or any(
            n in own.values for n in (*spec.outcomes, *spec.indicators)
        )

    in_outcomes = any(name in base.values for name in spec.outcomes)
    in_results = reaches_results(base)
    affected: dict[str, object] = {
        "results": in_results,
        "structure": in_outcomes,
        "disaggregated": results.disaggregation and in_outcomes,
        "budget": base.budget,
        "curves": base.curves,
        "calibration": any(name in base.values for name in results.calibration.parameters),
        "scenarios": results.scenarios and any(map(reaches_results, secrets.dependents.values())),
        "conventions": base.timing,
        "uncertainty": (results.one_way or results.psa) and in_results,
        "verification": results.verdicts,
    }
    notice = words("redact.withheld" if is_redacted else "redact.marked")
    notices = {section: notice for section, is_affected in affected.items() if is_affected}
    if is_redacted:
        notices["cheers"] = words("redact.cheers")
    return notices | {"provenance": notice if is_redacted else words("redact.marked_hashes")}
