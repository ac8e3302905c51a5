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
    """Load the spec, using the options `data` and `allow`, which are removed from `settings`."""
    return modelspec.load(spec, data=settings.pop("data"), allow=settings.pop("allow"))


def terminal_width() -> int:
    """The width for printed tables: the terminal's, kept between 80 and 120 columns."""
    return min(max(shutil.get_terminal_size((100, 0)).columns, 80), 120)


@dataclass(frozen=True)
class ReportWriter:
    """Writes a command's report to standard output or to the files that its options name."""

    outputs: "Outputs"  # checks and writes the files
    format: str
    output: Path | None  # the report's file, or None for standard output
    plots: Path | None  # the folder for pictures
    draws: Path | None  # the CSV file for the draws of a PSA
    lang: str | None

    @classmethod
    def prepare(cls, spec: Path, settings: dict[str, Any]) -> tuple["modelspec.Model", Self]:
        """Load the model and make its writer, removing the options that they use from `settings`.

        The language and the output paths are checked now, so that a mistake does not waste a long
        run.
        """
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
        """Print or save the report, and save its pictures and draws if they were asked for."""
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
