"""What text that could not be read may have declared, and so which errors only follow from it."""

import re
from collections.abc import Iterable, Iterator

from modelspec import ir
from modelspec.diagnostics import Code, Diagnostic
from modelspec.editor.project import Project
from modelspec.editor.symbols import EVIDENCE
from modelspec.syntax.recovery import Gap
from modelspec.syntax.scanner import ALL_DECLARATIONS

ANYTHING = ""  # in place of a keyword, where there is no telling what was declared

_KEYWORDS = "|".join(ALL_DECLARATIONS)
_FIRST = re.compile(rf"\s*({_KEYWORDS})\b\W*(\w*)")
_LATER = re.compile(rf'\b({_KEYWORDS}|state|track)(?= *["{{]| +\w) *(\w*)')
# These name no arguments, columns or categories, so their other words are uses and declare nothing.
_ONLY_USES = re.compile(r"\s*(?:(?:param|person|let|indicator|expect|target)\b|->|[\w.]+ *\+=)")
# These are mistakes where they stand, whatever else the spec declares.
_LOCAL_CODES = {
    code.value
    for code in (
        *(Code.UNQUOTED_BAND, Code.THOUSANDS_POINT, Code.DUPLICATE, Code.RESERVED, Code.CIRCULAR),
        *(Code.UNKNOWN_ATTRIBUTE, Code.UNKNOWN_KIND, Code.PAYOFF_TIMING, Code.FILE, Code.OUTSIDE),
        Code.INDIVIDUALS,
    )
}


def lost_declarations(project: Project) -> list[tuple[str, str]]:
    """The keyword and any name of each. An import that failed is one of them."""
    imports = {(d.source.file, d.parts[0].span.line) for d in project.reader.imports}
    places = (found.span for found in project.errors)
    has_failed = any(not span or (span.file, span.line) in imports for span in places)
    lost = [found for gap in project.reader.gaps for found in _declared_in(gap)]
    return lost + [("import", "")] * has_failed


def _declared_in(gap: Gap) -> Iterator[tuple[str, str]]:
    written = gap.source.text[gap.start : gap.start + len(gap.text)]
    # A stray triple quote may pair with one far below, and hide any declarations between them.
    # Like an import that failed, that leaves no trace of their names.
    if not gap.text or re.search('["“”]{3}', written):
        yield "import", ""
    elif not gap.within:
        first = _FIRST.match(gap.text)
        yield (first[1], first[2]) if first else (ANYTHING, "")
    yield from _LATER.findall(gap.text)  # which a bracket that is left open has taken in


def certain(diagnostics: Iterable[Diagnostic], project: Project) -> list[Diagnostic]:
    """Those that the compiler would still report, were the text that could not be read mended."""
    lost = lost_declarations(project)
    keywords = {keyword for keyword, _ in lost}
    names = {name for keyword, name in lost if keyword not in EVIDENCE}
    for gap in (gap for gap in project.reader.gaps if not _ONLY_USES.match(gap.text)):
        names.update(re.findall(r"\w+", gap.text))
    names.update((*ir.BUDGET_ROWS, ir.BUDGET_YEAR) if "budget" in keywords else ())

    def is_certain(found: Diagnostic) -> bool:
        if found.code == Code.ARGUMENTS.value:  # a spec's own function hides a built-in
            return keywords.isdisjoint(("fn", "import"))
        if found.code != Code.UNKNOWN_NAME.value or not (span := found.span):
            return found.code in _LOCAL_CODES
        written = re.findall(r"\w+", span.line_text[span.column - 1 :][: span.length])
        return "import" not in keywords and names.isdisjoint(written)

    return list(filter(is_certain, diagnostics))
