"""Parses each piece of text from the scanner with the Lark grammar, and builds syntax trees."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

import lark
import platformdirs
from lark.lark import PostLex

from modelspec.diagnostics import Code, Problems, error, phrase
from modelspec.syntax.parse_errors import explain
from modelspec.syntax.scanner import MAX_DEPTH, Piece, scan, too_deep
from modelspec.syntax.tree import SourceText, Syntax


class _WholeWords(PostLex):
    """Makes Lark's contextual lexer match whole names, and leaves the tokens unchanged."""

    # Unless names are looked for everywhere, `params = 3` reads as `param s = 3`.
    always_accept = ("NAME",)

    def process(self, stream: Iterator[lark.Token]) -> Iterator[lark.Token]:
        return stream


@cache
def _parser() -> lark.Lark:
    """Build the Lark parser, cached in the user's cache folder if that can be used."""
    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")

    def build(cache_file: str | bool) -> lark.Lark:
        return lark.Lark(
            grammar,
            parser="lalr",
            start=["declaration", "change", "expr"],
            postlex=_WholeWords(),
            propagate_positions=True,
            maybe_placeholders=False,
            cache=cache_file,
        )

    # Lark's own choice is a pickle in the temporary folder, which other users can write to.
    with suppress(OSError, RuntimeError):
        folder = platformdirs.user_cache_path("modelspec", appauthor=False, ensure_exists=True)
        return build(str(folder / "parser.cache"))
    return build(False)


def parse_file(source: SourceText, problems: Problems) -> list[Syntax]:
    """Parse a file's declarations. Those with syntax errors are reported and left out."""
    declarations = []
    for piece in scan(source, 0, len(source.text), problems):
        if not piece.mistakes:
            with problems.catching():
                declarations.append(_parse(source, piece, "declaration"))
    return declarations


def parse_piece(source: SourceText, rule: str, start: int = 0, end: int | None = None) -> Syntax:
    """One `change` or `expr`, from a command line or from within a card's text."""
    problems, end = Problems(), len(source.text) if end is None else end
    pieces = scan(source, start, end, problems)
    problems.stop_on_errors()
    if len(pieces) != 1:
        hint = phrase("write exactly one, with no `;`")
        raise error(Code.SYNTAX, source.span(start, end), phrase("expected one formula here"), hint)
    return _parse(source, pieces[0], rule)


def _parse(source: SourceText, piece: Piece, rule: str) -> Syntax:
    try:
        return converted(lark_tree(piece.text, rule), source, piece)
    except lark.UnexpectedInput as failure:
        raise explain(failure, source, piece, rule) from None


def lark_tree(text: str, rule: str) -> lark.Tree[lark.Token]:
    return _parser().parse(text, start=rule)


def converted(tree: lark.Tree[lark.Token], source: SourceText, piece: Piece) -> Syntax:
    """Lark's tree of a piece, with its places in the file and the text of its strings."""

    def convert(node: "lark.Tree[lark.Token] | lark.Token", depth: int) -> Syntax:
        place = node if isinstance(node, lark.Token) else node.meta
        start, end = piece.start + (place.start_pos or 0), piece.start + (place.end_pos or 0)
        if isinstance(node, lark.Token):
            text = _unquoted(source.text[start:end]) if node.type == "STRING" else str(node)
            return Syntax(node.type, source, start, end, text=text)
        if depth > MAX_DEPTH:
            raise too_deep(source, start, end)
        parts = tuple(convert(child, depth + 1) for child in node.children)
        return Syntax(str(node.data), source, start, end, parts)

    return convert(tree, 0)


def _unquoted(written: str) -> str:
    """The value of a string literal, without its quotes and escapes."""
    if re.match('"""|[“”]{3}', written):
        return written[3:-3]
    # Any other backslash stays, for the sake of Windows paths.
    return re.sub(r'\\(["\\])', r"\1", written[1:-1])
