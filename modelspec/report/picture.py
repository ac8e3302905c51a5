"""The description of a picture, which can be made without importing matplotlib."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Picture:
    """A picture that is drawn only when it is needed."""

    kind: str  # such as `plane` or `tornado`
    at: Mapping[str, str]  # the labels that it is drawn for, such as one country
    title: str
    draw: Callable[["Figure"], None]  # draws it on an empty figure

    @property
    def name(self) -> str:
        return "_".join([self.kind, *self.at.values()])
