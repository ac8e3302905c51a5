"""Compiles a model card's prose, splitting it into text, quoted values and citations."""

import re

from modelspec import ir
from modelspec.compiler.attributes import Attributes, tidied
from modelspec.compiler.formulas import Formulas
from modelspec.diagnostics import phrase
from modelspec.syntax import SourceText, Syntax, parse_piece

MARK = re.compile(
    r"(?<!\{)\{(?P<formula>[^\W\d]\w*(?:[.(\[][^{}\n]*)?)\}(?!\})|\[(?P<sources>@\w+(?:[;,]\s*@\w+)*)\]"
)


def compile_card(syntax: Syntax, formulas: Formulas) -> dict[str, ir.Prose]:
    attributes = Attributes(syntax.inside("attributes"), formulas, "card")
    return {
        key: _prose(s, formulas) for key in attributes.given for s in attributes.strings(key, 1)
    }


def _prose(string: Syntax, formulas: Formulas) -> ir.Prose:
    """Split a string at each `{formula}` and `[@source]`, and compile those."""
    text, done = tidied(string.name), 0
    pieces: list[str | ir.Quotation | ir.Citation] = []
    for mark in MARK.finditer(text):
        pieces.append(text[done : mark.start()])
        done = mark.end()
        # Point into the file, unless escapes make the mark differ from what stands there.
        at = string.written.find(mark[0])
        source = string.source if at >= 0 else SourceText(string.source.file, mark[0])
        start = string.start + at if at >= 0 else 0
        end = start + len(mark[0])
        with formulas.problems.catching():
            if mark["formula"]:
                formula = formulas.formula(parse_piece(source, "expr", start + 1, end - 1))
                pieces.append(ir.Quotation(span=formula.span, formula=formula))
                continue
            tokens = [
                Syntax("NAME", source, start, end, text=n) for n in re.findall(r"\w+", mark[0])
            ]
            cited = (
                formulas.undeclared.require(t, phrase("source"), formulas.names.sources)
                for t in tokens
            )
            pieces.append(ir.Citation(span=tokens[0].span, sources=tuple(cited)))
    return ir.Prose(span=string.span, pieces=(*pieces, text[done:]))
