"""Writes tokens as lines: their indentation, and the column of the comments that end them."""

from dataclasses import dataclass
from itertools import pairwise

from modelspec.syntax.formatting.document import CLOSING, OPENING, Document, Token
from modelspec.syntax.formatting.spacing import Spacing

_INDENT = "  "
_BEFORE_COMMENT = 4  # spaces, after the longest line of a run
# The rules that make up blocks.
_STATEMENTS = (
    "attribute",
    "change",
    "let",
    "state",
    "while_",
    "payoff",
    "branch",
    "jump",
    "move",
    "datum",
    "track",
    "assignment",
)


@dataclass
class _Line:
    """One line, which runs on through any string that has line ends of its own."""

    breaks: tuple[str, ...]  # the line ends before it
    saved: str  # its indentation and tokens, without the comment at its end
    text: str  # the same when normalised, so that each letter with its accents is one column
    comment: str = ""


def laid_out(tokens: list[Token], document: Document) -> str:
    """The text of the tokens, whose line breaks are settled, without the last line end."""
    spacing, levels = Spacing(document), _levels(tokens, document)
    lines = [_Line((), tokens[0].saved, tokens[0].text)]
    for before, token in pairwise(tokens):
        if token.breaks:
            indent = _INDENT * levels[token.start]
            lines.append(_Line(token.breaks, indent + token.saved, indent + token.text))
        elif token.is_comment:
            lines[-1].comment = token.saved
        else:
            space = spacing.between(before, token)
            lines[-1].saved += space + token.saved
            lines[-1].text += space + token.text
    return "".join(
        "".join(line.breaks) + line.saved + " " * spaces + line.comment
        for line, spaces in zip(lines, _spaces_before_comments(lines), strict=True)
    )


def _levels(tokens: list[Token], document: Document) -> dict[int, int]:
    """The level of indentation of each token that starts a line, by its offset."""
    statements = {node.start for node in document.declarations}
    statements |= {node.start for node in document.nodes if node.rule in _STATEMENTS}
    levels: dict[int, int] = {}
    # Each open bracket, with the level of its contents. The file is like a block.
    brackets = [("{", 0)]
    line_level = 0
    comments: list[Token] = []  # since the last token of code
    for token in tokens:
        if token.is_comment:
            comments.append(token)
            continue
        bracket, inside = brackets[-1]
        continues = bracket == "{" and token.start not in statements and token.text not in ";,}"
        level = inside + continues
        # A comment goes with the code below it, but stays inside a bracket that closes there.
        levels |= {comment.start: level for comment in comments}
        comments = []
        if token.breaks:
            line_level = levels[token.start] = inside - 1 if token.text in CLOSING else level
        if token.text in OPENING:
            # A block is indented from its statement, even if its header took several lines.
            brackets.append((token.text, 1 + (inside if token.text == "{" else line_level)))
        elif token.text in CLOSING:
            brackets.pop()
    return levels | {comment.start: 0 for comment in comments}


def _spaces_before_comments(lines: list[_Line]) -> list[int]:
    """The spaces that put the comments at the ends of consecutive lines in one column."""
    runs: list[list[_Line]] = []
    for line in lines:
        follows_at_once = len(line.breaks) == 1 and "\n" not in line.text
        if line.comment and follows_at_once and runs[-1][-1].comment:
            runs[-1].append(line)
        else:
            runs.append([line])
    spaces = []
    for run in runs:
        widths = [len(line.text.rpartition("\n")[2]) for line in run]
        column = max(widths) + (_BEFORE_COMMENT if run[0].comment else 0)
        spaces += [column - width for width in widths]
    return spaces
