"""Decides where lines break. The author's breaks stay, except around braces and blank lines."""

from dataclasses import replace

from modelspec.syntax.formatting.document import CLOSING, OPENING, Token


def with_standard_breaks(tokens: list[Token], line_end: str) -> list[Token]:
    """The tokens with the line breaks that they should have. New ones are `line_end`."""
    tokens = _with_braces_on_headers(tokens)
    tokens = _with_long_blocks_opened(tokens, line_end)
    return _without_extra_blank_lines(tokens)


def _with_braces_on_headers(tokens: list[Token]) -> list[Token]:
    """Move each `{` up to its header. Any comments that it passes go inside the block."""
    moved: list[Token] = []
    breaks_left: tuple[str, ...] = ()  # by a brace that passed a comment, whose line must still end
    for token in tokens:
        if token.text == "{":
            at = len(moved)
            while moved[at - 1].is_comment:
                at -= 1
            breaks_left = token.breaks if at < len(moved) else ()
            moved.insert(at, replace(token, breaks=()))
        else:
            moved.append(replace(token, breaks=breaks_left) if breaks_left else token)
            breaks_left = ()
    return moved


def _with_long_blocks_opened(tokens: list[Token], line_end: str) -> list[Token]:
    """In a block that spans lines, break the line after the `{` and before the `}`."""
    needs_break: set[int] = set()
    open_braces: list[int] = []
    last_break = 0  # the index of the latest token that starts a line
    for index, token in enumerate(tokens):
        if token.breaks:
            last_break = index
        if token.text == "{":
            open_braces.append(index)
        elif token.text == "}" and last_break > (opened := open_braces.pop()):
            needs_break |= {opened + 1, index}
    return [
        replace(token, breaks=(line_end,))
        if index in needs_break and not token.breaks and not token.is_comment
        else token
        for index, token in enumerate(tokens)
    ]


def _without_extra_blank_lines(tokens: list[Token]) -> list[Token]:
    """Keep one blank line of several, and none at the start or just inside a bracket."""
    kept: list[Token] = []
    is_first_inside = False
    for token in tokens:
        most = 0 if not kept else 1 if is_first_inside or token.text in CLOSING else 2
        breaks = token.breaks[:most]
        if breaks == ("\r", "\n"):  # with no spaces between them, these would be one line end
            breaks = ("\r", "\r")
        kept.append(replace(token, breaks=breaks))
        if token.breaks or not token.is_comment:
            is_first_inside = token.text in OPENING
    return kept
