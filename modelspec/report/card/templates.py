"""Runs a card's template, ours or the user's, in a sandbox."""

import traceback
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import jinja2
from jinja2.exceptions import SecurityError
from jinja2.runtime import Context
from jinja2.sandbox import ImmutableSandboxedEnvironment

from modelspec.diagnostics import Code, ModelError, Span, error, nearest, phrase
from modelspec.files import bundled, decode, read_bytes
from modelspec.report.card import markdown

BUNDLED_TEMPLATE = "card.md.jinja"
# With autoescaping, Jinja marks the output of blocks and macros as safe, so that it is not escaped
# twice.
MARKDOWN_SETTINGS: dict[str, Any] = {
    "undefined": jinja2.StrictUndefined,
    "autoescape": True,
    "finalize": markdown.escaped,
    "trim_blocks": True,
    "lstrip_blocks": True,
}
_LONGEST = 50_000_000  # characters
_LARGEST = 10_000  # exponent, or number of repeats


class _Context(Context):
    """A template's variables, which notes the names that are read."""

    def resolve_or_missing(self, key: str) -> Any:
        assert isinstance(self.environment, _Sandbox)
        self.environment.names_read.add(key)
        return super().resolve_or_missing(key)


class _Sandbox(ImmutableSandboxedEnvironment):
    """A Jinja sandbox that also refuses huge powers and repetitions."""

    intercepted_binops = frozenset(["*", "**"])
    context_class = _Context

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        self.names_read: set[str] = set()

    def call_binop(self, context: Any, operator: str, left: Any, right: Any) -> Any:
        repeats = any(isinstance(side, str | list | tuple) for side in (left, right))
        sizes = [abs(side) for side in (left, right) if isinstance(side, int)]
        if (repeats or operator == "**") and max(sizes, default=0) > _LARGEST:
            raise SecurityError(
                phrase("this `{operator}` would make something too large", operator=operator)
            )
        return super().call_binop(context, operator, left, right)


class Templates:
    """Loads and renders the bundled template, or the user's.

    A user's template may extend the bundled one, and include `.jinja` files from its own folder.
    """

    def __init__(self, user_template: Path | None) -> None:
        self.user_template, self.sources = user_template, dict[str, str]()
        self.sandbox = _Sandbox(loader=jinja2.FunctionLoader(self._load), **MARKDOWN_SETTINGS)
        self.sandbox.filters |= {"table": markdown.table, "code": markdown.formula}

    def _load(self, name: str) -> tuple[str, str, Callable[[], bool]] | None:
        """Load a template for Jinja, if it is allowed. The empty name means the user's template."""
        if name == BUNDLED_TEMPLATE:
            path = bundled("templates") / BUNDLED_TEMPLATE
        elif self.user_template and not name:
            path = self.user_template
        elif self.user_template and name.endswith(".jinja") and Path(name).name == name:
            path = self.user_template.parent / name
        else:
            return None
        self.sources[path.as_posix()] = text = decode(read_bytes(path, None), path, None)
        return text, path.as_posix(), lambda: True

    def render(self, content: Mapping[str, Any]) -> str:
        """Render the card. A failure is reported as a `ModelError` if the user gave a template."""
        pieces, length = [], 0
        try:
            template = self.sandbox.get_template("" if self.user_template else BUNDLED_TEMPLATE)
            for piece in template.generate(content):
                pieces.append(piece)
                if (length := length + len(piece)) > _LONGEST:
                    raise SecurityError(phrase("the card would be too long"))
        except ModelError:
            raise
        except Exception as failure:  # a template can raise whatever a Python expression can
            if not self.user_template:
                raise
            raise self._as_model_error(failure, content) from None
        if not (text := "".join(pieces)).strip():
            raise error(
                Code.TEMPLATE,
                None,
                phrase("the template gives an empty card"),
                phrase("start it by extending {file}", file=BUNDLED_TEMPLATE),
            )
        return text

    def bundled_block(self, name: str, content: Mapping[str, Any]) -> str:
        """Render one block of the bundled template, whatever the user's template does with it."""
        template = self.sandbox.get_template(BUNDLED_TEMPLATE)
        return "".join(template.blocks[name](template.new_context(dict(content))))

    def _as_model_error(self, failure: Exception, content: Mapping[str, Any]) -> ModelError:
        """Turn an exception from a template into an error with the template's line and a hint."""
        frames = [
            f for f in traceback.extract_tb(failure.__traceback__) if f.filename in self.sources
        ]
        own = (argument for argument in failure.args[:1] if isinstance(argument, str))
        span, message = None, getattr(failure, "message", None) or next(own, str(failure))
        if frames and (line := frames[-1].lineno):
            text = "".join(self.sources[frames[-1].filename].split("\n")[line - 1 : line])
            span = Span(frames[-1].filename, line, 1, len(text), text)
        hint = phrase("the manual's page on cards lists what a template receives")
        if isinstance(failure, jinja2.TemplateNotFound):
            message = phrase("there is no template {file}", file=message)
            hint = phrase("use {file}, or a .jinja file beside yours", file=BUNDLED_TEMPLATE)
        elif isinstance(failure, jinja2.UndefinedError) and message.endswith("is undefined"):
            hint = nearest(message.split("'")[1], content, hint)
        return error(Code.TEMPLATE, span, message, hint)
