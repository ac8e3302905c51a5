"""Model cards: the spec's prose and the model's numbers, through a template."""

from modelspec.report.card.content import Options
from modelspec.report.card.render import CardWriter

__all__ = ["CardWriter", "Options"]
