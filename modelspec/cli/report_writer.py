"""Loads a command's model, and sends its report to standard output or to files."""

import os
import shutil
import stat
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import click

import modelspec
from modelspec.cli.console import print_stderr, print_written
from modelspec.cli.progress import show_progress
from modelspec.diagnostics import phrase

if TYPE_CHECKING:
    from modelspec.api.diff import DiffReport
    from modelspec.outputs import Outputs


def load_model(spec: Path, settings: dict[str, Any]) -> "modelspec.Model":
    """Load the spec, using the options on data and individuals, which are removed from `settings`."""
    model = modelspec.load(
        spec,
        data=settings.pop("data"),
        allow=settings.pop("allow"),
        individuals=settings.pop("individuals", None),
        seed=settings.pop("individuals_seed", None),
    )
    if model._spec.individuals:
        show_progress()
    return model


def terminal_width() -> int:
    """The width for printed tables: the terminal's, kept between 80 and 120 columns."""
    return min(max(shutil.get_terminal_size((100, 0)).columns, 80), 120)


def is_redirected_to_file() -> bool:
    """Whether standard output goes to a file, as after `>`, that the messages do not go to."""
    try:
        output, messages = (os.fstat(stream.fileno()) for stream in (sys.stdout, sys.stderr))
    except (AttributeError, OSError, ValueError):  # a stream is closed, or is not the system's
        return False
    return stat.S_ISREG(output.st_mode) and not os.path.samestat(output, messages)


@dataclass(frozen=True)
class ReportWriter:
    """Writes a command's report to standard output or to the files that its options name."""

    outputs: "Outputs"  # checks and writes the files
    format: str
    output: Path | None  # the report's file, or None for standard output
    plots: Path | None  # the folder for pictures
    draws: Path | None  # the CSV file for the draws of a PSA or a calibration
    lang: str | None

    @classmethod
    def prepare(cls, spec: Path, settings: dict[str, Any]) -> tuple["modelspec.Model", Self]:
        """Load the model and make its writer, removing the options that they use from `settings`.

        The output paths are checked now, so that a mistake does not waste a long run.
        """
        keys = ("format", "output", "plots", "save_draws", "lang")
        format, output, plots, draws, lang = (settings.pop(key, None) for key in keys)
        model = load_model(spec, settings)
        return model, cls.of(model._inputs, format, output, plots, draws, lang)

    @classmethod
    def of(
        cls,
        inputs: Iterable[Path],
        format: str | None,
        output: Path | None,
        plots: Path | None,
        draws: Path | None,
        lang: str | None,
    ) -> Self:
        """A writer whose paths are checked against the `inputs`, and against each other."""
        from modelspec.api.results import format_of, outputs_for

        outputs = outputs_for(inputs, lang)
        outputs.check(filter(None, (output, draws, plots)))
        format = format_of(output, format) if output else format or "table"
        return cls(outputs, format, output, plots, draws, lang)

    def write(self, report: "modelspec.Report") -> None:
        """Print or save the report, and save its pictures and draws if they were asked for."""
        self._print(report)
        pictures = report._pictures(self.plots, self.lang) if self.plots else {}
        self.outputs.check(filter(None, (self.output, self.draws, *pictures)))
        self._save(report)
        if self.outputs.write(pictures, make_folders=True):
            print_stderr(
                phrase(
                    "wrote {count} pictures, as SVG and PNG, in {folder}",
                    count=len(pictures) // 2,
                    folder=self.plots,
                )
            )
        if self.draws:
            self.outputs.write({self.draws: report._draws_csv()})
            print_written(self.draws)
        self._mention_warnings(report)

    def write_text(self, report: "DiffReport") -> None:
        """The same for a report that has no pictures or draws."""
        self._print(report)
        self._save(report)
        self._mention_warnings(report)

    @property
    def _is_saved(self) -> bool:
        return bool(self.output) or is_redirected_to_file()

    def _print(self, report: "modelspec.Report | DiffReport") -> None:
        if not self.output and self.format == "table":
            text = report._text(terminal_width(), self.lang, with_warnings=self._is_saved)
            click.echo(text, nl=False)
        elif not self.output:
            click.echo(report.render(self.format), nl=False)

    def _save(self, report: "modelspec.Report | DiffReport") -> None:
        if self.output:
            self.outputs.write({self.output: report._content(self.format, self.lang)})
            print_written(self.output)

    def _mention_warnings(self, report: "modelspec.Report | DiffReport") -> None:
        from modelspec.results.warnings import travelling

        if self.format == "csv" and self._is_saved and travelling(report.warnings):
            print_stderr(
                phrase("CSV has no place for the warnings above; .xlsx and .json keep them")
            )
