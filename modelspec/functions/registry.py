"""How a built-in is described and registered.

NaN marks an invalid value, so a built-in must give NaN where an argument is NaN or it has no value.
"""

import inspect
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeVar

import numpy as np

from modelspec.arrays import Array
from modelspec.diagnostics.phrases import Phrase

_Compute = TypeVar("_Compute", bound=Callable[..., Array])


@dataclass(frozen=True)
class Signature:
    """A function's arguments. The first `positional` of them may be given without their names."""

    names: tuple[str, ...]
    positional: int
    optional: tuple[str, ...] = ()
    repeatable: tuple[str, ...] = ()

    def usage(self, function: str) -> str:
        shown = [name if i < self.positional else f"{name}:" for i, name in enumerate(self.names)]
        marked = (f"[{s}]" if s.rstrip(":") in self.optional else s for s in shown)
        return f"{function}({', '.join(marked)})"


@dataclass(frozen=True)
class Builtin:
    """A built-in function of the language."""

    name: str
    subject: str  # its heading in the manual
    help: str
    signature: Signature
    # Its numpy source. Without one, `lower/calls` builds its value out of other operations.
    compute: Callable[..., Array] | None = None
    takes: Mapping[str, str] = field(default_factory=dict)  # each argument's kind, or `positive`
    gives: str | None = None  # a kind, or the argument whose kind the result has
    # Each is a number, or the name of a clock or of an earlier argument.
    defaults: Mapping[str, float | str] = field(default_factory=dict)
    # If it reads whole lines: whether it removes their dimension, keeps it, or keeps it and needs bands.
    along: Literal["", "reduces", "keeps", "bands"] = ""
    # What it sets inside an argument, in place of what its caller has: a clock, or "discounting".
    supplies: Mapping[str, str] = field(default_factory=dict)


BUILTINS: dict[str, Builtin] = {}
NAMING_ARGUMENTS = ("over", "keep", "into", "model", "cov")  # these take a name, and not a value
DISCOUNTS = {"rate": "elapsed"}  # what a built-in with a discount rate supplies
CONSTANTS = {"true": 1.0, "false": 0.0, "pi": math.pi}


def elementwise(
    subject: str,
    *,
    positional: int | None = None,
    gives: str | None = None,
    defaults: Mapping[str, float | str] | None = None,
    **takes: str,
) -> Callable[[_Compute], _Compute]:
    """Make a function of arrays a built-in, with its docstring as help. `from_` becomes `from`."""

    def register(compute: _Compute) -> _Compute:
        name = compute.__name__.rstrip("_")
        names = tuple(n.rstrip("_") for n in inspect.signature(compute).parameters)
        unnamed = len(names) if positional is None else positional
        BUILTINS[name] = Builtin(
            name,
            subject,
            Phrase(" ".join((compute.__doc__ or "").split()), {}),  # which a hint quotes
            Signature(names, unnamed, tuple(defaults or ())),
            compute,
            {argument.rstrip("_"): kind for argument, kind in takes.items()},
            gives,
            defaults or {},
        )
        return compute

    return register


def along(
    subject: str,
    *,
    keeps: bool = False,
    gives: str | None = None,
    defaults: Mapping[str, float | str] | None = None,
    **takes: str,
) -> Callable[[_Compute], _Compute]:
    """As `elementwise`, for a function of whole lines along an `axis` that users name with `over:`.

    Its arguments come broadcast. One that asks for `widths` works along bands.
    """

    def register(compute: _Compute) -> _Compute:
        settings: dict[str, Any] = {"gives": gives, "defaults": defaults, **takes}
        name = elementwise(subject, **settings)(compute).__name__
        written = BUILTINS[name].signature
        banded = "widths" in written.names
        first, *others = (n for n in written.names if n not in ("axis", "widths"))
        others.insert(len(others) - len(written.optional), "over")

        def by_lines(*arrays: Array, axis: int) -> Array:
            lines = np.broadcast_arrays(*arrays)
            if banded:
                return compute(*lines[:-1], widths=lines[-1], axis=axis)
            return compute(*lines, axis=axis)

        BUILTINS[name] = replace(
            BUILTINS[name],
            signature=Signature((first, *others), 1, written.optional),
            compute=by_lines,
            along="bands" if banded else "keeps" if keeps else "reduces",
        )
        return compute

    return register


def declare(
    subject: str,
    usage: str,
    text: str,
    repeatable: tuple[str, ...] = (),
    supplies: Mapping[str, str] | None = None,
) -> None:
    """Declare a built-in that `lower/calls` builds, by its usage: `f(x, named:, [optional:])`."""
    name, *arguments = re.findall(r"\[?\w+:?", usage)
    names = tuple(argument.strip("[:") for argument in arguments)
    optional = tuple(argument.strip("[:") for argument in arguments if argument.startswith("["))
    positional = sum(not argument.endswith(":") for argument in arguments)
    BUILTINS[name] = Builtin(
        name,
        subject,
        Phrase(text, {}),
        Signature(names, positional, optional, repeatable),
        supplies=supplies or {},
    )
