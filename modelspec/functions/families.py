"""How a family of distributions is described. `distributions.py` holds the families."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from modelspec.arrays import Array
from modelspec.diagnostics import quoted
from modelspec.functions.registry import Signature

Pair: TypeAlias = tuple[Array, Array]

TAILS = (0.025, 0.975)  # the ends of a 95% interval


@dataclass(frozen=True)
class Form:
    """One set of arguments by which a family can be given, such as `beta(se:)`."""

    arguments: tuple[str, ...]
    needs: str  # what `valid` tests, in words
    valid: Callable[..., Array] | None  # of the base value, and then the arguments
    # Of the arguments alone, if a formula gives it.
    mean: Callable[..., Array] | None = None
    # The family's own parameters, from the base value and the arguments. They are not finite
    # where there is no spread.
    standard: Callable[..., tuple[Array, ...]] = lambda _, *own: own

    @property
    def numbers(self) -> tuple[str, ...]:
        """The arguments that are numbers."""
        return tuple(name for name in self.arguments if name not in ("over", "cov", "fit"))

    @property
    def states_interval(self) -> bool:
        return "lower" in self.arguments

    @property
    def is_around_base(self) -> bool:
        """Whether the base value places the distribution, which therefore needs one."""
        return not self.mean and "fit" not in self.arguments

    def usage(self, family: str) -> str:
        return Signature(self.arguments, 0).usage(family).replace("fit:", 'fit: "interval"')

    def function_name(self, family: str, role: str) -> str:
        """The name under which a Program calls `valid` or `mean`, such as `beta_se_valid`."""
        return "_".join([family, *self.arguments, role])


@dataclass(frozen=True)
class Family:
    """A family of distributions."""

    positional: int  # how many arguments may be given without their names
    forms: tuple[Form, ...]
    draw: Callable[..., Array]  # of a generator, the standard parameters and a shape
    quantile: Callable[..., Array]  # of a probability and the standard parameters

    @property
    def signature(self) -> Signature:
        names = tuple(dict.fromkeys(name for form in self.forms for name in form.arguments))
        return Signature(names, self.positional, names)

    def usage(self, name: str) -> str:
        return quoted((form.usage(name) for form in self.forms), last="or")

    def form(self, given: set[str]) -> Form | None:
        return next((form for form in self.forms if set(form.arguments) == given), None)
