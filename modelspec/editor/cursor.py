"""What surrounds a cursor, read from the tokens before it, since text being typed seldom parses."""

import re
from contextlib import suppress
from dataclasses import dataclass, field

from modelspec.diagnostics import ModelError, Problems
from modelspec.syntax import SourceText
from modelspec.syntax.scanner import TOKEN, scan

_WORD = re.compile(r'"_*"|\.?[0-9][\w.]*|\w+|->|\+=|[=!]=|\n|\S')
_TAKE_ARGUMENTS = ("fn", "tree", "markov", "partition", "study")


@dataclass
class Frame:
    """An open bracket, or with no `bracket` the declaration itself."""

    bracket: str = ""
    keyword: str = ""  # of the declaration that it is in
    head: list[str] = field(default_factory=list)  # the tokens of its statement that precede it
    done: list[list[str]] = field(default_factory=list)  # its earlier items or statements
    item: list[str] = field(default_factory=list)  # the tokens so far of the present one

    @property
    def callee(self) -> str:
        """The name of what is called, if this holds the arguments of a call."""
        *_, before, name = ["", "", *self.head]
        is_call = self.bracket == "(" and before not in ("by", *_TAKE_ARGUMENTS)
        return name if is_call and name.isidentifier() else ""

    @property
    def declares_arguments(self) -> bool:
        is_header = self.bracket == "(" and self.head[:-1] == [self.keyword]
        return is_header and self.keyword in _TAKE_ARGUMENTS

    @property
    def key(self) -> str:
        """The name before the colon, in an item such as `rate: 3%` or `label.es: "..."`."""
        tokens = self.item
        return tokens[0] if tokens[1:2] == [":"] or tokens[1:4:2] == [".", ":"] else ""


@dataclass(frozen=True)
class Cursor:
    frames: list[Frame]  # the outermost first
    start: int  # of the word, or of the inside of the string, that is being typed
    arguments: tuple[str, ...] = ()  # that the declaration takes
    in_string: bool = False
    in_citation: bool = False

    @property
    def frame(self) -> Frame:
        return self.frames[-1]

    @property
    def keyword(self) -> str:
        """That of the declaration."""
        return next(iter(self.frames[0].item), "")


def cursor_at(text: str, offset: int) -> Cursor | None:
    """None in a comment, and in a card's prose outside its formulas and citations."""
    start = offset - len(re.split(r"\W", text[max(0, offset - 200) : offset])[-1])
    line_start = text.rfind("\n", 0, offset) + 1
    for token in TOKEN.finditer(text):
        if token.start() >= offset:
            break
        if token[0].startswith("#") and offset <= token.end():
            return None
        is_open = token.lastgroup == "quote" and token.start() >= line_start
        if is_open or (token.lastgroup == "string" and offset < token.end()):
            cursor = _cursor_after(text[: token.start()], token.start() + 1, in_string=True)
            is_prose = cursor and cursor.frames[-1].head == ["card"]
            return (
                _in_prose(text, max(line_start, token.start()), start, offset)
                if is_prose
                else cursor
            )
    return _cursor_after(text[:start], start)


def _in_prose(text: str, line_start: int, start: int, offset: int) -> Cursor | None:
    before = text[line_start:offset]
    if re.search(r"\[(?:@\w+[;,]\s*)*@\w*$", before):
        return Cursor([Frame()], start, in_citation=True)
    if not (formula := re.search(r"\{([^{}]*)$", before)):
        return None
    # Blanks keep the offsets, so that the formula can be read as if it were declared.
    alone = "let _ =".ljust(offset - len(formula[1])) + formula[1]
    return cursor_at(alone, offset)


def _cursor_after(before: str, start: int, *, in_string: bool = False) -> Cursor | None:
    with suppress(ModelError):
        # The `_` stands for what is being typed, so the last piece is always the cursor's.
        source = SourceText("", before + "_")
        piece = scan(source, 0, len(source.text), Problems())[-1]
        frames, arguments = [Frame()], list[str]()
        for token in _WORD.findall(piece.text[:-1]):
            frame = frames[-1]
            if token in "([{":
                frames.append(Frame(token, next(iter(frames[0].item), ""), list(frame.item)))
            elif token in ")]}" and frame.bracket:
                if frame.declares_arguments:
                    arguments = [item[0] for item in (*frame.done, frame.item) if item]
                frames.pop()
                frames[-1].item.append(token)
            elif token in ";\n" or (token == "," and frame.bracket in ("(", "[")):
                frame.done.append(frame.item)
                frame.item = []
            else:
                frame.item.append(token)
        return Cursor(frames, start, tuple(arguments), in_string)
    return None
