"""What is said of a name when the pointer rests on it."""

import re
from collections.abc import Iterator
from posixpath import basename

from modelspec.arrays import matching
from modelspec.diagnostics import listed, phrase
from modelspec.editor.findings import Findings
from modelspec.editor.project import Project
from modelspec.editor.signatures import usages_of
from modelspec.editor.symbols import Symbol
from modelspec.functions import BUILTINS
from modelspec.report.card import markdown

_LONGEST_HEAD = 600  # characters
_MEANINGS = {
    "cycle": phrase("The number of this cycle, from 1."),
    "time": phrase("Years since this model began, at the start of the cycle."),
    "elapsed": phrase("Years since the strategy began."),
    "cycle_length": phrase("The length of a cycle, in years."),
    "state_cycle": phrase(
        "1 for those who have just entered this state, and one more after each stay."
    ),
    "state_time": phrase("Years spent in this state, at the start of the cycle."),
    "icer": phrase("Each strategy's ICER against the next cheaper one on the frontier."),
    "binomial": phrase("How many of `n` people have an event, each with the chance `p`."),
    "poisson": phrase("A count of events, of which `mean` are expected."),
    "normal": phrase("An estimate of `mean`, whose standard error is `sd`."),
}
_HAVE_VALUES = ("param", "let", "outcome", "indicator", "result", "column", "argument")


def summary(symbol: Symbol, project: Project) -> str:
    """One line of plain text: its label, or what the language says of it."""
    if symbol.sort == "function":
        return project.words.message(BUILTINS[symbol.name].help)
    if symbol.sort in ("clock", "result", "likelihood"):
        return project.words.message(_MEANINGS.get(symbol.name, ""))
    if (symbol.sort, symbol.name) == ("variation", "pick"):
        return project.words.message(
            phrase("A label of `over`, with chances in proportion to `weights`.")
        )
    return symbol.text("label", project.words.lang)


def hover_text(symbol: Symbol, file: str, project: Project, findings: Findings | None) -> str:
    """As Markdown, in which all that users wrote is escaped."""
    head, title = _head(symbol), summary(symbol, project)
    fence = "`" * (max(map(len, re.findall("`+", head)), default=2) + 1)
    paragraphs = [f"{fence.ljust(3, '`')}mspec\n{head}\n{fence.ljust(3, '`')}"]
    if title and symbol.declaration:
        paragraphs.append(f"**{markdown.escaped(title)}**")
    else:
        paragraphs.append(markdown.message(title))
    for key in ("about", "note"):
        paragraphs.append(markdown.escaped(symbol.text(key, project.words.lang)))
    paragraphs += _provenance(symbol, project)
    if findings:
        paragraphs += _values(symbol, file, project, findings)
    return "\n\n".join(filter(None, paragraphs))


def _head(symbol: Symbol) -> str:
    """The declaration without its block."""
    if symbol.owner:
        return f"{symbol.owner.name}.{symbol.name}"
    if symbol.sort in ("function", "distribution", "variation", "likelihood"):
        return "\n".join(map(str, usages_of(symbol)))
    if not (declaration := symbol.declaration):
        return symbol.name
    own = (
        ("NAME", "signature")
        if symbol.sort in ("markov", "partition", "scenario", "source", "study")
        else ()
    )
    if own:
        end = max(part.end for part in declaration.all(*own))
    else:
        end = min((p.start for p in declaration.all("attributes", "body")), default=declaration.end)
    text = declaration.source.text[declaration.start : end].strip()
    text = f"dim {text}" if declaration.rule == "column" else text
    return text if len(text) <= _LONGEST_HEAD else text[:_LONGEST_HEAD] + " ..."


def _provenance(symbol: Symbol, project: Project) -> Iterator[str]:
    described, words = symbol.owner if symbol.sort == "column" else symbol, project.words
    assert described
    for cited in described.attribute("source"):
        source = project.index.find("source", cited.name)
        citation = source.text("label", words.lang) if source else cited.written
        yield markdown.escaped(words.message(phrase("Source: {citation}", citation=citation)))
    if any(value.written == "true" for value in described.attribute("assumed")):
        yield words.message(phrase("Assumed."))
    for key, prefix in (("url", ""), ("doi", "https://doi.org/")):
        if address := symbol.text(key, words.lang):
            yield markdown.link(address if address.startswith("http") else prefix + address)


def _values(symbol: Symbol, file: str, project: Project, findings: Findings) -> Iterator[str]:
    def said(text: str) -> str:
        return markdown.message(project.words.message(text))

    name = symbol.name
    if symbol.sort == "dim" and name in findings.labels:
        yield markdown.escaped(project.words.message(listed(findings.labels[name])))
    if symbol.sort == "table" and name in findings.columns:
        yield said(phrase("Columns: {names}", names=listed(findings.columns[name])))
    if symbol.sort == "person":
        yield said(phrase("It is drawn once for each individual."))
    if symbol.sort == "track":
        yield said(
            phrase("Each individual has their own. A `set` changes it at the end of a cycle.")
        )
    if symbol.sort not in _HAVE_VALUES:
        return
    if symbol.owner:
        columns = matching(name, findings.columns.get(symbol.owner.name, []))
        name = f"{symbol.owner.name}.{columns[0]}" if len(columns) == 1 else ""
    has_errors = any(problem.code.startswith("E") for problem in findings.problems)
    # A second declaration of a name is an error, and the value is not its own.
    is_first = symbol.owner or project.index.find("value", name) is symbol
    if not symbol.scope and is_first and name in findings.values:
        yield findings.values[name].details
    elif has_errors and not symbol.scope:
        yield said(phrase("It has no value while the spec has errors."))
    elif findings.is_simulated and symbol.sort in ("outcome", "indicator", "result"):
        yield said(phrase("It needs simulated individuals: run `modelspec eval`."))
    elif findings.is_simulated and symbol.sort == "let" and not symbol.scope:
        yield said(phrase("Its value depends on where it is read, or on simulated individuals."))
    elif symbol.scope or (symbol.sort in ("param", "let") and findings.values):
        yield said(phrase("Its value depends on where it is read."))
    if file != project.main and not symbol.scope:
        yield said(phrase("As a part of {spec}.", spec=basename(project.main)))
