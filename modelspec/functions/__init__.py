"""Built-in functions and distributions, by subject: each one's signature, help and numpy source."""

from modelspec.functions.catalogue import ALONG, ELEMENTWISE
from modelspec.functions.distributions import DISTRIBUTIONS
from modelspec.functions.registry import BUILTINS, CONSTANTS, Builtin, Signature

__all__ = ["ALONG", "BUILTINS", "CONSTANTS", "DISTRIBUTIONS", "ELEMENTWISE", "Builtin", "Signature"]
