"""Finds the templates of messages in the source, and English that no catalogue could translate.

To list the translations that a folder or a file lacks, ready to fill in:

    python -m tests.support.messages modelspec/lower
"""

import ast
import json
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from modelspec.diagnostics import Code
from modelspec.diagnostics.advice import ADVICE
from modelspec.diagnostics.phrases import SLOT, Phrase
from modelspec.functions import BUILTINS
from modelspec.report.wording import Wording, _bundled_messages

PACKAGE = Path(__file__).resolve().parents[2] / "modelspec"
LANGUAGES = ("es", "pt")
CODE_SPAN = re.compile(r"`[^`]*`")


@dataclass(frozen=True)
class Use:
    """One call of `phrase`. Its `template` is None if that is not a literal."""

    file: Path
    line: int
    template: str | None
    names: frozenset[str] | None = frozenset()  # of its values; None if they come by `**`

    def __str__(self) -> str:
        return f"{self.file.relative_to(PACKAGE)}:{self.line}"


def _uses_in(file: Path) -> Iterator[Use]:
    source = file.read_text(encoding="utf-8")
    if "phrase(" not in source:
        return
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "phrase":
            first, names = node.args[0], frozenset(keyword.arg for keyword in node.keywords)
            template = first.value if isinstance(first, ast.Constant) else None
            yield Use(file, node.lineno, template, None if None in names else names)


@cache
def uses() -> list[Use]:
    """Every template of the package, in the order of the source."""
    found = [use for file in PACKAGE.rglob("*.py") for use in _uses_in(file)]
    folder = PACKAGE / "diagnostics"
    # The meanings of the warnings that cards show are in the files of wording.
    worded = Wording().phrases
    codes = (code for code in Code if f"warning.{code.value}" not in worded)
    found += [Use(folder / "codes.py", 1, str(code.meaning)) for code in codes]
    found += [Use(folder / "advice.py", 1, str(advice)) for advice in ADVICE.values()]
    helps = (builtin.help for builtin in BUILTINS.values())
    found += [Use(PACKAGE / "functions" / "registry.py", 1, str(text)) for text in helps]
    return sorted(found, key=lambda use: (use.file, use.line))


def has_words(template: str) -> bool:
    """Whether there is anything to translate, outside the slots and the code spans."""
    return bool(re.search("[A-Za-z]", SLOT.sub("", CODE_SPAN.sub("", template))))


def missing(lang: str, under: Path = PACKAGE) -> dict[str, Use]:
    """The templates in a folder or a file that `lang` lacks, each with a place that uses it."""
    known = _bundled_messages(lang)
    return {
        use.template: use
        for use in uses()
        if use.template and use.file.is_relative_to(under)
        if has_words(use.template) and use.template not in known
    }


def untranslatable_words(text: str) -> set[str]:
    """The words of a message that come from no template, outside code spans and quotes."""

    def without_templates(text: str) -> str:
        if not isinstance(text, Phrase):
            return text
        kept = re.finditer(rf'{SLOT.pattern}|[`"]', text.template.replace('"""', ""))
        return " ".join(without_templates(text.values.get(x[1], x[0])) for x in kept)

    bare = re.sub(r'`[^`]*`|"[^"]*"', " ", without_templates(text))
    return set(re.findall(r"\b[^\W\d]\w+", bare))


if __name__ == "__main__":
    for lang in LANGUAGES:
        for under in sys.argv[1:] or [PACKAGE]:
            for template, use in missing(lang, Path(under).resolve()).items():
                print(f'{json.dumps(template, ensure_ascii=False)} = ""  # {lang} {use}')
