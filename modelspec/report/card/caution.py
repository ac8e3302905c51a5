"""The authors' caution, for a reader who sees a model's results away from its card."""

from collections.abc import Mapping

from modelspec import ir
from modelspec.arrays import LabelledArray
from modelspec.report.card import markdown
from modelspec.report.formatter import ValueFormatter
from modelspec.report.labeller import Labeller


def caution(labeller: Labeller, quoted: Mapping[str, LabelledArray]) -> markdown.Markdown:
    """`quoted` has the values of its formulas. Its citations are left to the model's own card."""
    prose, text = labeller.translated(labeller.spec.card, "caution"), ""
    for piece in prose.pieces if prose else ():
        if isinstance(piece, ir.Quotation):
            text += markdown.escaped(ValueFormatter(labeller).quotation(piece.formula, quoted))
        else:
            text = text + piece if isinstance(piece, str) else text.rstrip()
    return markdown.prose(text.strip())


def plain_caution(labeller: Labeller, quoted: Mapping[str, LabelledArray]) -> list[str]:
    """The same without Markdown, as a text for each paragraph or item."""
    if not (text := caution(labeller, quoted)):
        return []
    from markdown_it import MarkdownIt

    blocks = MarkdownIt("commonmark", {"html": False}).parse(text)
    pieces = (block.children or [block] for block in blocks if block.content)
    return ["".join(" " if "break" in x.type else x.content for x in own) for own in pieces]
