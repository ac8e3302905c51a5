"""Loads a command's model, and sends its report to standard output or to files."""

import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import click

import modelspec
from modelspec.cli.console import print_stderr

if TYPE_CHECKING:
    from modelspec.outputs import Outputs


def load_model(spec: Path, settings: dict[str, Any]) -> "modelspec.Model":
    """Takes from `settings` those that say what to read."""
    return modelspec.load(spec, data=settings.pop("data"), allow=settings.pop("allow"))


def terminal_width() -> int:
    return min(max(shutil.get_terminal_size((100, 0)).columns, 80), 120)


@dataclass(frozen=True)
class ReportWriter:
    """Where a command's report goes."""

    outputs: "Outputs"
    format: str
    output: Path | None
    plots: Path | None
    draws: Path | None
    lang: str | None

    @classmethod
    def prepare(cls, spec: Path, settings: dict[str, Any]) -> tuple["modelspec.Model", Self]:
        """Takes its own from `settings`, and checks them now, so that no long run is for nothing."""
        from modelspec.api.results import format_of, outputs_for
        from modelspec.report.wording import Wording

        keys = ("format", "output", "plots", "save_draws", "lang")
        format, output, plots, draws, lang = (settings.pop(key, None) for key in keys)
        Wording(lang or "en")
        model = load_model(spec, settings)
        outputs = outputs_for(model._inputs, lang)
        outputs.check(filter(None, (output, draws, plots)))
        format = format_of(output, format) if output else format or "table"
        return model, cls(outputs, format, output, plots, draws, lang)

    def write(self, report: "modelspec.Report") -> None:
        if not self.output:
            click.echo(report.render(self.format, width=terminal_width()), nl=False)
        pictures = report._pictures(self.plots, self.lang) if self.plots else {}
        self.outputs.check(filter(None, (self.output, self.draws, *pictures)))
        if self.output:
            self.outputs.write({self.output: report._content(self.format, self.lang)})
            print_stderr(f"wrote {self.output}")
        if self.outputs.write(pictures, make_folders=True):
            print_stderr(f"wrote {len(pictures) // 2} pictures, as SVG and PNG, in {self.plots}")
        if self.draws and isinstance(report, modelspec.Simulation):
            self.outputs.write({self.draws: report._draws_csv()})
            print_stderr(f"wrote {self.draws}")
