"""Works out each dimension's labels, from its declaration or from the tables that use it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from modelspec import ir
from modelspec.arrays import BandError, Dimension, as_label, gaps, label_number, overlap, read_bands
from modelspec.compiler.attributes import Attributes
from modelspec.compiler.formulas import Formulas
from modelspec.compiler.titles import label_titles
from modelspec.diagnostics import Code, Span, error, figure, grouped, offering, phrase
from modelspec.syntax import Syntax

Labels = Mapping[str, Span]  # each label, with the span where it first appears

MAX_RUN = 100_000  # labels in `first to last`


class DimensionDraft:
    """A dimension as declared, which may not have its labels yet."""

    def __init__(self, syntax: Syntax, formulas: Formulas) -> None:
        self.name, self.span, self.problems = syntax.name, syntax.parts[0].span, formulas.problems
        kind = syntax.find("kind")
        self.banded = kind is not None
        if kind and [part.text for part in kind.parts] != ["bands"]:
            message = phrase("a dimension cannot be `{kind}`", kind=kind.written.lstrip(": "))
            hint = phrase("`bands` is its one kind")
            self.problems.add(Code.UNKNOWN_KIND, kind.parts[0].span, message, hint)
        block = "bands" if self.banded else "dim"
        self.attributes = attributes = Attributes(syntax.inside("attributes"), formulas, block)
        self.described = attributes.described(syntax)
        self.hold = attributes.choice("beyond") is not None  # `beyond: hold`
        self.open_end = attributes.number("open_end")
        self.width, self.split_at = attributes.number("width"), attributes.number("split_at")
        for key, number in (("width", self.width), ("split_at", self.split_at)):
            if number is not None and (number < 1 or number % 1):
                message = phrase("`{key}` is a whole number", key=key)
                raise error(Code.BAD_ATTRIBUTE, self.span, message, phrase("use 1 or more"))
        self.declared: Dimension | None = None  # None unless the spec lists the labels
        written = syntax.inside("labels")
        is_run = written and written[0].rule == "span"
        if labels := _run_of_labels(written[0]) if is_run else _declared_labels(written):
            self.declared = self.with_labels(labels, keep_order=True)

    def with_labels(self, labels: Labels, *, keep_order: bool = False) -> Dimension:
        """Build this dimension with the given labels.

        Bands are parsed, and must not overlap. Other labels are sorted if they are all numbers,
        unless `keep_order` is set.
        """
        if not self.banded:
            numbers = {label: label_number(label) or 0.0 for label in labels}
            sort = not keep_order and all(label_number(label) is not None for label in labels)
            return Dimension(
                self.name, tuple(sorted(labels, key=numbers.__getitem__) if sort else labels)
            )
        try:
            bands = read_bands(labels)
        except BandError as failure:
            raise error(Code.BANDS, labels[failure.label], failure.message, failure.hint) from None
        if pair := overlap(bands):
            first, second = pair
            message = phrase(
                'the bands "{first}" and "{second}" of `{name}` overlap',
                first=first.label,
                second=second.label,
                name=self.name,
            )
            hint = phrase(
                'a band includes both its ends: "10-14" runs up to 15, where "15-19" begins'
            )
            raise error(Code.BANDS, labels[second.label], message, hint)
        distinct = tuple({band.interval: band for band in reversed(bands)}.values())[::-1]
        names = tuple(band.label for band in distinct)
        return Dimension(self.name, names, distinct, self.hold, self.open_end)

    def resolve(self, used: Sequence[Dimension], *, sparse: bool, replaced: bool) -> ir.Dim:
        """Build the final dimension, from the declared labels or else from all those in `used`.

        `sparse` says that only registers use it. Their bands may have gaps, so a gap gets no
        warning unless the bands are declared. `replaced` says that `--data` gave one of its files.
        """
        dimension = self.declared or self._union(used)
        for a, b in (
            gaps(dimension.bands or ()) if dimension and (self.declared or not sparse) else ()
        ):
            message = phrase(
                'no band of `{name}` lies between "{first}" and "{second}"',
                name=self.name,
                first=a.label,
                second=b.label,
            )
            hint = phrase(
                "{lower} up to {upper} is left out; is a row missing?",
                lower=figure(a.end),
                upper=figure(b.lower),
            )
            self.problems.add(Code.BAND_GAP, self.span, message, hint)
        last = dimension.bands[-1] if dimension and dimension.bands else None
        if (
            last
            and last.upper is None
            and self.open_end is not None
            and self.open_end <= last.lower
        ):
            message = phrase(
                '`open_end` is not above the start of the band "{label}"', label=last.label
            )
            hint = phrase("give the age at which the band ends")
            self.problems.add(Code.BANDS, self.span, message, hint)
        titles = label_titles(
            self.attributes,
            [dimension] if dimension else used,
            replaced=replaced and not self.declared,
        )
        return ir.Dim(**self.described, dimension=dimension, titles=titles)

    def _union(self, used: Sequence[Dimension]) -> Dimension | None:
        """Merge the labels that several tables have. None if their bands overlap."""
        if not used:
            hint = phrase(
                'list them, as in `dim {name} = "a", "b"`, or read a table `by {name}`',
                name=self.name,
            )
            message = phrase("`{name}` has no labels", name=self.name)
            raise error(Code.INCOMPLETE, self.span, message, hint)
        if not self.banded:
            whole = used[0]
            for one in used[1:]:
                new = [label for label in one.labels if whole.find(label) is None]
                whole = self.with_labels(dict.fromkeys([*whole.labels, *new], self.span))
            return whole
        found = {band.interval: band for one in reversed(used) for band in one.bands or ()}
        bands = tuple(found[interval] for interval in sorted(found))
        if overlap(bands):
            return None  # each table keeps its own, and can still be looked up
        return replace(used[0], labels=tuple(band.label for band in bands), bands=bands)


def _run_of_labels(span: Syntax) -> Labels:
    """The labels of `first to last`."""
    first, last = map(_whole_number, span.parts)
    if first > last:
        hint = phrase("write the lower end first: `{last} to {first}`", last=last, first=first)
        hint = offering(hint, f"{last} to {first}")
        raise error(Code.SYNTAX, span.span, phrase("these labels run backward"), hint)
    if last - first >= MAX_RUN:
        message = phrase(
            "this makes {count} labels, and the limit is {most}",
            count=grouped(last - first + 1),
            most=grouped(MAX_RUN),
        )
        hint = phrase("use a larger unit, such as weeks for days")
        raise error(Code.LIMIT, span.span, message, hint)
    return dict.fromkeys(map(str, range(first, last + 1)), span.span)


def _whole_number(syntax: Syntax) -> int:
    text = syntax.written.replace("−", "-")
    if not re.fullmatch(r"-?[0-9][0-9_]{0,14}", text):
        message = phrase("each side of `to` is a whole number, written out")
        hint = phrase("write it as in `2027 to 2031`, or list the labels with commas")
        raise error(Code.SYNTAX, syntax.span, message, hint)
    return int(text)


def _declared_labels(written: Iterable[Syntax]) -> Labels:
    labels: dict[str, Span] = {}
    for syntax in written:
        if syntax.rule != "string" and label_number(syntax.written) is None:
            code = Code.UNQUOTED_BAND if syntax.rule == "binary" else Code.SYNTAX
            hint = phrase('put it in quotes: "{written}"', written=syntax.written)
            hint = offering(hint, f'"{syntax.written}"')
            raise error(code, syntax.span, phrase("a label is text or a plain number"), hint)
        label = as_label(syntax.name if syntax.rule == "string" else float(syntax.written))
        if label in labels:
            message = phrase('"{label}" is listed twice', label=label)
            raise error(Code.DUPLICATE, syntax.span, message, phrase("keep one"))
        labels[label] = syntax.span
    return labels
