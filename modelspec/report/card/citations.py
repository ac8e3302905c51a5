"""Numbers the sources in the order in which the finished card cites them.

Only the template knows that order, so each citation starts as a placeholder, which no user's text
can contain, and is numbered after rendering.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from modelspec import ir
from modelspec.report.card import markdown
from modelspec.report.card.placeholders import Placeholders

_PLACEHOLDER = re.compile(r"\0([\d,]+)\0")


@dataclass(frozen=True)
class Reference:
    """An entry in the list of references, as a template receives it."""

    number: int
    citation: str
    link: markdown.Markdown
    anchor: markdown.Markdown  # the placeholder of the anchor that citations link to in HTML


def address_of(source: ir.Source) -> str:
    """Its DOI as a link, or else its `url`."""
    doi = source.text("doi").removeprefix("https://doi.org/")
    return f"https://doi.org/{doi}" if doi else source.text("url")


class Citations:
    """Makes placeholders for citations, and later replaces them with numbers."""

    def __init__(self, spec: ir.Spec, placeholders: Placeholders) -> None:
        self.sources, self._placeholders = list(spec.sources.values()), placeholders
        self._index = {name: i for i, name in enumerate(spec.sources)}

    def placeholder(self, names: Iterable[str]) -> str:
        """The placeholder for a citation of these sources, or "" if there are none."""
        indices = ",".join(str(self._index[name]) for name in names)
        return f"\0{indices}\0" if indices else ""

    def _numbers(self, text: str) -> dict[int, int]:
        """Map each source's index to its number: cited sources in order, and then the rest."""
        cited = (int(i) for mark in _PLACEHOLDER.findall(text) for i in mark.split(","))
        order = dict.fromkeys([*cited, *range(len(self.sources))])
        return {index: number for number, index in enumerate(order, 1)}

    def references(self, text: str) -> list[Reference]:
        """List the sources that `text` cites, in order of citation, and then the uncited ones."""
        found = []
        for index, number in self._numbers(text).items():
            source = self.sources[index]
            citation = source.citation + "." * (not source.citation.endswith((".", "?", "!")))
            anchor = self._placeholders.add(f"reference-{number}")
            found.append(Reference(number, citation, markdown.link(address_of(source)), anchor))
        return found

    def numbered(self, text: str, form: str) -> str:
        """Replace each citation's placeholder with its sources' numbers, each written as `form`."""
        numbers = self._numbers(text)

        def written(mark: re.Match[str]) -> str:
            cited = sorted({numbers[int(i)] for i in mark[1].split(",")})
            return f"\\[{', '.join(form.format(n=n) for n in cited)}\\]"

        return _PLACEHOLDER.sub(written, text)
