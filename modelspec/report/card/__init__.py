"""Model cards: documents that a template builds from a spec's prose and the model's results."""

from modelspec.report.card.content import Options
from modelspec.report.card.render import CardWriter

__all__ = ["CardWriter", "Options"]
