"""Lists the commands in `modelspec --help` under the jobs that they serve."""

from typing import Any

import click

from modelspec.cli.console import CommandGroup


class CommandsByJob(CommandGroup):
    """A group whose help has a heading for each job, and wraps the summaries that click would cut."""

    def __init__(self, *, jobs: dict[str, list[click.Command]], **settings: Any) -> None:
        commands = [command for listed in jobs.values() for command in listed]
        super().__init__(commands=commands, **settings)
        self.jobs = jobs

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))  # so that all the summaries line up
        for job, commands in self.jobs.items():
            with formatter.section(job):
                formatter.write_dl([(f"{c.name:{width}}", _summary(c)) for c in commands])


def _summary(command: click.Command) -> str:
    """The first paragraph of a command's own help."""
    return " ".join((command.help or "").partition("\n\n")[0].split())
