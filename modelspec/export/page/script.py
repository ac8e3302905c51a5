"""Joins the page's JavaScript modules into one script, since a page is a single file.

The modules keep to two forms, so that this needs no parser: `import { a, b } from "./file.js";`, and
`export` before a function, a class or a constant. No string runs over two lines.
"""

import posixpath
import re

from modelspec.depth import inputs_first
from modelspec.files import bundled

_IMPORT = re.compile(r'^import (\{[^}]*\}) from "([^"]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async )?(?:function\*?|class|const) (\w+))", re.MULTILINE)
# What is left out to save room: the comments that start a line, and the indentation.
_UNNEEDED = re.compile(r"^ */\*\*(?:(?!\*/).)*\*/\n|^ *//[^\n]*\n|^ +", re.MULTILINE | re.DOTALL)


def source(name: str) -> str:
    return (bundled("templates") / "app" / name).read_text(encoding="utf-8")


def script(entry: str) -> str:
    """The module `entry`, after all that it imports. Each keeps its own scope."""
    names = inputs_first([entry], _imported, str)
    return '"use strict";\nconst modules = {};\n' + "".join(map(_wrapped, names))


def _beside(name: str, other: str) -> str:
    return posixpath.normpath(posixpath.join(posixpath.dirname(name), other))


def _imported(name: str) -> list[str]:
    return [_beside(name, other) for _, other in _IMPORT.findall(source(name))]


def _wrapped(name: str) -> str:
    text = _UNNEEDED.sub("", source(name))
    exported = ", ".join(own for _, own in _EXPORT.findall(text))
    text = _IMPORT.sub(lambda x: f'const {x[1]} = modules["{_beside(name, x[2])}"];\n', text)
    text = _EXPORT.sub(r"\1", text)
    return f'modules["{name}"] = (() => {{\n{text}return {{ {exported} }};\n}})();\n'
