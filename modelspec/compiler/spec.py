"""The whole compilation, from a path to a checked spec."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

from modelspec import ir
from modelspec.compiler.budget import check_budget_stands_alone, compile_budget
from modelspec.compiler.card import compile_card
from modelspec.compiler.circles import check_circles
from modelspec.compiler.declarations import (
    compile_decision,
    compile_equity,
    compile_expectation,
    compile_function,
    compile_header,
    compile_outcome,
    compile_source,
    compile_value,
)
from modelspec.compiler.evidence import compile_study, compile_target
from modelspec.compiler.formulas import Formulas
from modelspec.compiler.imports import Reader
from modelspec.compiler.names import collect_names
from modelspec.compiler.parameters import compile_param, compile_scenario
from modelspec.compiler.parts import compile_part, compile_strategy
from modelspec.compiler.persons import (
    compile_person,
    warn_of_separate_labels,
    warn_of_unread_persons,
)
from modelspec.compiler.tables import compile_data
from modelspec.compiler.tracks import warn_of_hiding_tracks, warn_of_unset_tracks
from modelspec.diagnostics import Code, Diagnostic, ModelError, Problems, Span, error, phrase
from modelspec.files import shown_path
from modelspec.syntax import Syntax

_Named = TypeVar("_Named", bound=ir.Described)
_Any = TypeVar("_Any")


def compile_spec(reader: Reader, data: Mapping[str, Path]) -> ir.Spec:
    """Compile the reader's main file, with its imports and tables, to the IR.

    `data` maps a table's name to a file to read in place of the one that the spec names. Errors are
    raised together, and warnings are left in the reader's `problems`.
    """
    declarations = reader.declarations(reader.main)
    reader.problems.stop_on_errors()  # a declaration that could not be read would look undeclared
    return compile_declarations(declarations, reader, data, reader.problems)


def compile_declarations(
    declarations: list[Syntax],
    reader: Reader,
    data: Mapping[str, Path],
    problems: Problems,
    *,
    with_rows: bool = True,
) -> ir.Spec:
    """The same for some of the declarations that the reader has given.

    Without `with_rows` the tables' files are only opened, which is quick. The spec is then not fit to
    run, and only its problems are of use.
    """
    path = reader.main
    if not declarations:
        hint = phrase("`modelspec new NAME` writes a spec to start from")
        message = phrase("this spec declares nothing")
        raise error(Code.INCOMPLETE, Span(shown_path(path), 1), message, hint)
    formulas = Formulas(collect_names(declarations, problems), problems)

    def each(compile_one: Callable[[Syntax, Formulas], _Any | None], *rules: str) -> list[_Any]:
        compiled = []
        for declaration in declarations:
            if declaration.rule in rules:
                with problems.catching():
                    compiled.append(compile_one(declaration, formulas))
        return [record for record in compiled if record is not None]

    def by_name(
        compile_one: Callable[[Syntax, Formulas], _Named | None], *rules: str
    ) -> dict[str, _Named]:
        return {record.name: record for record in each(compile_one, *rules)}

    for rule in ("model", "decision", "budget", "equity", "card"):
        for first, again in zip(
            found := [d for d in declarations if d.rule == rule], found[1:], strict=False
        ):
            message = phrase(
                "there is already a `{keyword}`, at {place}", keyword=rule, place=first.span
            )
            hint = phrase("a spec and its imports have one")
            problems.add(Code.DUPLICATE, again.span, message, hint)

    outcomes = by_name(compile_outcome, "outcome")
    decisions = each(lambda syntax, _: compile_decision(syntax, outcomes, formulas), "decision")
    dims, tables = compile_data(declarations, reader, data, formulas, {}, with_rows)
    model = next((d for d in declarations if d.rule == "model"), None)
    header = compile_header(model, path, formulas)
    posterior, posterior_errors = _posterior(model, header, reader)
    spec = ir.Spec(
        header=header,
        hashes=reader.hashes,
        sources=by_name(compile_source, "source"),
        dims=dims,
        tables=tables,
        params=by_name(compile_param, "param"),
        persons=by_name(compile_person, "person"),
        lets=by_name(compile_value, "let"),
        functions=by_name(compile_function, "fn"),
        outcomes=outcomes,
        parts=by_name(compile_part, "tree", "markov", "partition"),
        strategies=by_name(compile_strategy, "strategy"),
        decision=next(iter(decisions), None),
        equity=next(iter(each(compile_equity, "equity")), None),
        indicators=by_name(compile_value, "indicator"),
        scenarios=by_name(compile_scenario, "scenario"),
        expectations=tuple(each(compile_expectation, "expect")),
        card=next(iter(each(compile_card, "card")), {}),
        budget=next(iter(each(compile_budget, "budget")), None),
        targets=by_name(compile_target, "target"),
        studies=by_name(compile_study, "study"),
        posterior=posterior,
        posterior_file=reader.name_of(reader.posterior) if reader.posterior else None,
        posterior_errors=posterior_errors,
    )
    check_budget_stands_alone(spec, problems)
    formulas.undeclared.report(problems)
    check_circles(spec, [], problems)
    problems.stop_on_errors()
    warn_of_unread_persons(spec, problems)
    warn_of_separate_labels(spec, problems)
    warn_of_unset_tracks(spec, problems)
    warn_of_hiding_tracks(spec, problems)
    return spec


def _posterior(
    model: Syntax | None, header: ir.Header, reader: Reader
) -> tuple[ir.Posterior | None, tuple[Diagnostic, ...]]:
    """The draws that `calibration:` names, or else why they cannot be read."""
    if not (model and header.calibration):
        return None, ()
    from modelspec.compiler.posterior import read_posterior  # the reader of files is slow to import

    try:
        return read_posterior(reader, model, header.calibration), ()
    except ModelError as failure:
        return None, tuple(failure.diagnostics)
