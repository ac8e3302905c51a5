"""Prepares text for the grammar, and reports common typing mistakes.

The scanner blanks out comments and the insides of strings, and accepts variants such as curly
quotes. Every change keeps the text's length, so offsets still point into what the user wrote.
Cutting the text into declarations lets one run report an error in each.
"""

import re
from dataclasses import dataclass

from modelspec.diagnostics import Code, ModelError, Problems, error, joined, offering, phrase
from modelspec.syntax.tree import SourceText

MAX_DEPTH = 200
MAX_FORMULA = 50_000  # words and signs between brackets, commas or line ends
# `budget`, `target`, `study` and `person` are left out, since the patterns below would then misread
# a spec that uses one as a name.
DECLARATIONS = (
    *("model", "import", "source", "dim", "table", "param", "let", "fn", "outcome", "tree"),
    *("markov", "partition", "strategy", "decision", "equity", "indicator", "scenario", "expect"),
    "card",
)
ALL_DECLARATIONS = (*DECLARATIONS, "budget", "target", "study", "person")
_EVIDENCE = r"(?:target|study)[ \t]+(?!(?:then|else|and|or)\b)\w+[ \t]*[=(~{]"
_PERSON = r"person[ \t]+\w+[ \t]*[:~]"
TOKEN = re.compile(
    r'''(?P<blank>\#[^\n]*|[^\S\n]+|[\u200b\ufeff])
      |(?P<string>"""[\s\S]*?"{3,}|[“”]{3}[\s\S]*?["“”]{3}
                 |(?!""")"(?:\\.|[^"\\\n])*"|["“”„](?!"")[^"“”\n]*["“”])
      |(?P<quote>"""|["“”„])
      |(?P<name>[^\W\d]\w*)
      |(?P<number>\.?[0-9][0-9_]*(?:[.,][0-9][0-9_]*)*(?:[eE][-+]?[0-9]+)?)
      |(?P<mark>[\s\S])''',
    re.VERBOSE,
)
_NEXT = re.compile(r"(?:\s|#[^\n]*)*+(.?)")
# No statement inside brackets can start like this, so a bracket before it was left open.
_NEW_DECLARATION = re.compile(
    r'\n(?!partition[ \t]+["“])'  # a branch of that name, with its title
    rf"(?:{'|'.join(word for word in DECLARATIONS if word != 'let')})"
    r'[ \t]+(?!(?:then|else|and|or)\b)[\w"“{]'
    rf"|\nbudget[ \t]*\{{|\n{_EVIDENCE}|\n{_PERSON}"
)
_NEW_LET = re.compile(r"\n[ \t]*let[ \t]+\w+[ \t]*[=:]")
# How a line starts if it is a statement of its own, and not more of a list. These tell a comma that
# only trails from one that carries its list on.
_DECLARATION = re.compile(
    rf"(?:decision|equity|card)\s*[{{#]|(?:{'|'.join(DECLARATIONS)})\b(?![^\S\n]*(?:[,={{#;\n]|$))"
    rf"|{_EVIDENCE}|{_PERSON}"
)
_STATEMENT = re.compile(
    r"""[-−]>
      |[^\W\d]\w*(?:\s*\.\s*\w+|\s*["“„][^\n]*["“”])?\s*(?::|\+=|~)  # an attribute, branch, payoff or datum
      |(?!(?:if|not|by)\b)[^\W\d]\w*[^\S\n]+[^\W\d]  # a keyword such as `let`, and a name""",
    re.VERBOSE,
)
_CHANGE = re.compile(r"[^\W\d]\w*\s*[\[=~]")  # elsewhere, `name = "text"` is an item of a list
_BLANKS = r"[\s\u200b\ufeff]*"
_OVER_DURATION = re.compile(
    rf"{_BLANKS}/{_BLANKS}([0-9.]+){_BLANKS}(year|month|week|day|cycle)s?\b"
)
_PARTNER = {"(": ")", "[": "]", "{": "}"}


@dataclass(frozen=True)
class Piece:
    """One declaration, ready for the grammar, and its offset in the file."""

    start: int
    text: str
    mistakes: tuple[int, ...] = ()  # the offsets in the file of those that the scanner reported


def too_deep(source: SourceText, start: int, end: int) -> ModelError:
    message = phrase("this is nested more than {most} deep", most=MAX_DEPTH)
    return error(Code.LIMIT, source.span(start, end), message, phrase("name its parts with `let`"))


def scan(source: SourceText, start: int, end: int, problems: Problems) -> list[Piece]:
    """Split the text between two offsets into declarations.

    Their mistakes are reported.

    Text that is far past the limit on nesting is refused here, since parsing it would take minutes.
    """
    return _Scanner(source, start, end, problems).run()


class _Scanner:
    """One pass over the text, which rewrites it token by token and cuts it into pieces."""

    def __init__(self, source: SourceText, start: int, end: int, problems: Problems) -> None:
        self.source, self.text, self.problems = source, source.text[:end], problems
        self.start = start  # the offset of the current declaration
        self.pieces: list[Piece] = []
        self.written: list[str] = []  # the current declaration's tokens, as rewritten
        self.open: list[int] = []  # the offsets of the brackets that are still open
        self.mistakes: list[int] = []  # the offsets of those in the current declaration
        self.lengths = [0]  # the formula's length so far in tokens, at each depth of brackets
        self.lookahead = (-1, "")  # the last result of `next_character`, with its offset

    def run(self) -> list[Piece]:
        continued = False
        for token in TOKEN.finditer(self.text, self.start):
            text, at = token[0], token.start()
            if token.lastgroup == "blank":
                text = " " * len(text)
            elif token.lastgroup == "string":
                text = f'"{"_" * (len(text) - 2)}"'
            elif token.lastgroup == "quote":
                hint = phrase('close it on the same line, or put """ at both ends of a longer text')
                message = phrase("this text is never closed")
                self.report(Code.UNCLOSED, at, token.end(), message, hint)
            elif token.lastgroup == "number":
                self.number(token)
            elif text in "\n;" and self.ends_declaration(at, continued):
                self.finish(token.end())
                continue
            elif token.lastgroup == "mark":
                text = self.mark(text, at, continued)
            if not text.isspace() or text == "\n":
                self.check_limits(text, at)
            continued = text == "," or (continued and text.isspace())
            self.written.append(text)
        self.finish(len(self.text))
        return self.pieces

    def next_character(self, at: int) -> str:
        """The first character after `at` that is neither white space nor in a comment.

        The result is cached, since each of a long run of empty lines asks for the same one.
        """
        if at >= self.lookahead[0] and (found := _NEXT.match(self.text, at + 1)):
            self.lookahead = found.start(1), found[1]
        return self.lookahead[1]

    def check_limits(self, text: str, at: int) -> None:
        """Count this token, and raise an error if the formula is too deep or too long."""
        depth, lengths = len(self.open), self.lengths
        lengths[depth + 1 :] = []
        lengths += [0] * (depth + 1 - len(lengths))
        lengths[depth] = 0 if text in (",", ";", "\n") else lengths[depth] + 1
        if depth > MAX_DEPTH or lengths[depth] > MAX_FORMULA:
            raise too_deep(self.source, at, at + 1)

    @property
    def in_formula(self) -> bool:
        """Whether the innermost open bracket is `(` or `[`."""
        return bool(self.open) and self.text[self.open[-1]] != "{"

    def joins_lines(self, at: int, after_comma: bool) -> bool:
        """Whether this is a line end that the statement runs past: after a comma, or before `{`."""
        return self.text[at] == "\n" and (after_comma or self.next_character(at) == "{")

    def ends_declaration(self, at: int, after_comma: bool) -> bool:
        """Whether the line end or `;` at this offset ends the current declaration."""
        if not self.open:
            return not self.joins_lines(at, after_comma)
        stray_let = self.in_formula and len(self.open) == 1 and _NEW_LET.match(self.text, at)
        return bool(stray_let or _NEW_DECLARATION.match(self.text, at))

    def mark(self, text: str, at: int, after_comma: bool) -> str:
        """Handle a punctuation mark or a line end, and return the text that the grammar sees."""
        if text in _PARTNER:
            self.open.append(at)
        elif text in _PARTNER.values():
            self.close(text, at)
        elif text == ";" and self.in_formula:
            hint = offering(phrase("separate with commas, as in `max(a, b)`"), ",")
            message = phrase("a `;` cannot stand inside brackets")
            self.report(Code.SEMICOLON, at, at + 1, message, hint)
        elif text == "\n":
            return " " if self.in_formula or self.joins_lines(at, after_comma) else text
        elif text == "," and self.is_trailing_comma(at):
            return " "
        return "-" if text == "−" else text

    def is_trailing_comma(self, at: int) -> bool:
        """Whether this comma comes after the last item of its list."""
        next_character = self.next_character(at)
        if next_character in ("", ")", "]", "}", "{", ";"):
            return True
        last_on_line = re.compile(r"[^\S\n]*[#\n]").match(self.text, at + 1)
        return bool(last_on_line) and not self.in_formula and self.is_statement(self.lookahead[0])

    def is_statement(self, at: int) -> bool:
        """Whether a declaration, or an item of the open block, starts at this offset."""
        if not self.open:
            return bool(_DECLARATION.match(self.text, at))
        in_scenario = next((word for word in self.written if word.strip()), "") == "scenario"
        return bool(
            _STATEMENT.match(self.text, at) or (in_scenario and _CHANGE.match(self.text, at))
        )

    def close(self, text: str, at: int) -> None:
        """Match a closing bracket to an open one, and report any bracket without a partner."""
        partners = [_PARTNER[self.text[opened]] for opened in self.open]
        if text not in partners:
            hint = phrase("remove it, or add the bracket that it should close")
            message = phrase("this `{bracket}` closes nothing", bracket=text)
            self.report(Code.UNCLOSED, at, at + 1, message, hint, only_if_first=True)
            if self.in_formula:
                self.open.pop()
            return
        while partners.pop() != text:
            self.unclosed()
        self.open.pop()

    def unclosed(self) -> None:
        """Report the innermost open bracket as never closed, and drop it."""
        at = self.open.pop()
        mark = self.text[at]
        hint = phrase("add `{bracket}` where it should end", bracket=_PARTNER[mark])
        message = phrase("this `{bracket}` is never closed", bracket=mark)
        self.report(Code.UNCLOSED, at, at + 1, message, hint, only_if_first=True)

    def number(self, token: re.Match[str]) -> None:
        """Report an ambiguous number, such as `1,500`, `1.000.000` or `1/2 month`."""
        text, start, end = token[0], token.start(), token.end()
        if "," in text or text.count(".") > 1:
            if "," in text:
                message = phrase("`{number}` has a comma between digits", number=text)
            else:
                message = phrase("`{number}` has more than one decimal point", number=text)
            hint = _number_hint(text, in_brackets=bool(self.open))
            self.report(Code.DIGIT_COMMA, start, end, message, hint)
        elif over := _OVER_DURATION.match(self.text, end):
            message = phrase("`{written}` can be read in two ways", written=text + over[0])
            duration = f"({text}/{over[1]}) * 1 {over[2]}"
            rate = f"{text} / ({self.text[over.start(1) : over.end()]})"
            hint = phrase(
                "for a length of time write `{duration}`; for a rate write `{rate}`",
                duration=duration,
                rate=rate,
            )
            # Beside a `/` or a `^`, neither could take its place without changing the order.
            before, after = self.text[:start].rstrip()[-1:], self.text[over.end() :].lstrip()[:1]
            if before not in ("/", "^") and after != "^":
                hint = offering(hint, duration, rate)
            self.report(Code.FRACTION_UNIT, start, over.end(), message, hint)

    def report(
        self,
        code: Code,
        start: int,
        end: int,
        message: str,
        hint: str,
        *,
        only_if_first: bool = False,
    ) -> None:
        """Report a mistake in the current declaration."""
        # Any mistake can unbalance the brackets, so they are reported only as the first mistake.
        if not (self.mistakes and only_if_first):
            self.problems.add(code, self.source.span(start, end), message, hint)
        self.mistakes.append(start)

    def finish(self, next_start: int) -> None:
        """End the current declaration, and keep it if it is not empty."""
        while self.open:
            self.unclosed()
        text = "".join(self.written)
        if text.strip():
            self.pieces.append(Piece(self.start, text, tuple(self.mistakes)))
        self.start, self.written, self.mistakes, self.lengths = next_start, [], [], [0]


def _number_hint(text: str, *, in_brackets: bool) -> str:
    """A hint that shows how to write each possible meaning of a number with commas or points."""
    ways = []
    if found := re.fullmatch(
        r"([1-9]\d{0,2}(?:([.,])\d{3})(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?", text
    ):
        decimals = f".{found[3]}" if found[3] else ""
        number = found[1].replace(found[2], "_") + decimals
        ways.append(offering(phrase("`{number}` for thousands", number=number), number))
    if re.fullmatch(r"\d+,\d+", text):
        number = text.replace(",", ".")
        ways.append(offering(phrase("`{number}` for a decimal", number=number), number))
    if "," in text and (len(ways) != 1 or "." not in text):
        number = text.replace(",", ", ")
        separate = phrase("`{number}` for separate values", number=number)
        ways.append(offering(separate, number) if in_brackets else separate)
    if not ways:
        return phrase("group digits with `_`, as in `1_000_000.5`")
    return phrase("write {choices}", choices=joined(phrase(", or "), ways))
