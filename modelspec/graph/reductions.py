"""Built-ins that work along dimensions."""

from collections.abc import Callable
from dataclasses import replace
from functools import reduce

import numpy as np

from modelspec.arrays import gaps
from modelspec.diagnostics import Code, error
from modelspec.functions import BUILTINS
from modelspec.functions.kinds import RANGES
from modelspec.graph import kinds, labels, ops
from modelspec.graph.nodes import Axis, Fault, Node
from modelspec.graph.site import Site


def _sum(site: Site) -> Node:
    node = site.across().number("x")
    return site.x.graph.reduce(np.sum, node, site.adds_over(site.reduced_axes(node)))


def _mean(site: Site) -> Node:
    site = site.across()
    return _weighted(site, site.number("x"), site.optional("weights", 1, "not negative"))


def _weighted(site: Site, node: Node, weights: Node) -> Node:
    graph, span = site.x.graph, site.call.span
    # What weighs nothing holds nobody, so a fault there is none.
    weighted = graph.choose(weights, graph.operate(node, "*", weights, span), graph.zero)
    axes = site.adds_over(site.reduced_axes(weighted))
    whole = graph.reduce(np.sum, graph.spread(weights, axes), axes)
    return replace(
        graph.operate(graph.reduce(np.sum, weighted, axes), "/", whole, span), kind=node.kind
    )


_EXTREMES = {"min": (np.minimum, np.min), "max": (np.maximum, np.max)}


def _extreme(site: Site) -> Node:
    site, x, span = site.across(), site.x, site.call.span
    pairwise, along = _EXTREMES[site.call.function]

    def pick(a: Node, b: Node) -> Node:
        kind = kinds.alike(a.kind, b.kind, span, x.problems)
        return x.graph.node(ops.Apply(pairwise), (a, b), span, kind)

    node = reduce(
        pick, (x.number(formula, site.scope, site.setting) for formula in site.given("x"))
    )
    if len(site.given("x")) == len(site.call.arguments) > 1:
        return node
    return x.graph.reduce(along, node, site.reduced_axes(node))


def by_lines(site: Site) -> Node:
    """A built-in that numpy computes from whole lines of its arguments."""
    site, graph, span = site.across(), site.x.graph, site.call.span
    function, given = BUILTINS[site.call.function], dict[str, Node]()
    assert function.compute
    for name in (name for name in function.signature.names if name != "over"):
        default = function.defaults.get(name, 0)
        if isinstance(default, str) and not site.given(name):
            given[name] = given[default]
        else:
            value = 0 if isinstance(default, str) else default
            given[name] = site.optional(name, value, function.takes.get(name))
    inputs = list(given.values())
    over = site.dimension(site.given("over")[0])
    axis = site.axes(next((node for node in inputs if node.axis(over)), inputs[0]), "over")[0]
    site.adds_over([axis])
    if function.along == "bands":
        widths = [band.end - band.lower for band in labels.bands_of(axis, span)]
        if gaps(axis.dimension.bands or ()):
            message = f"`{function.name}` needs bands of `{axis.name}` with no gaps"
            raise error(Code.BANDS, span, message, "add the missing rows")
        inputs.append(graph.array("widths", np.nan_to_num(widths, posinf=1), [axis], span))
    axes = frozenset().union(*(node.axes for node in inputs))
    gives = function.gives or ""
    return graph.node(
        ops.Along(function.compute, axis.position),
        inputs,
        span,
        given[gives].kind if gives in given and gives not in RANGES else kinds.Kind(gives),
        Fault(
            Code.NO_VALUE,
            lambda _: f"`{function.name}` has no value for these arguments",
            f"`{function.name}` is: {function.help}",
        ),
        axes - {axis} if function.along == "reduces" else axes,
    )


def _named_axis(site: Site, argument: str) -> Axis:
    written = site.given(argument)[0]
    return site.x.axis(site.dimension(written), written.span)


def _repeat(site: Site) -> Node:
    node, spread = site.number("x"), site.given("over")
    return site.x.graph.spread(node, [site.x.axis(site.dimension(d), d.span) for d in spread])


def _regroup(site: Site) -> Node:
    x, graph, span = site.x, site.x.graph, site.call.span
    node, into = site.number("x"), _named_axis(site, "into")
    over = site.adds_over(site.axes(node, "over"))[0]
    if into.name == over.name or node.axis(into.name):
        message = f"this value already varies by `{into.name}`"
        raise error(Code.DIMENSIONS, span, message, "declare a dimension of its own for the groups")
    if written := site.given("through"):
        key = x.formula(written[0], site.scope, site.setting)
        place = labels.located(x, key, into, key, written[0].span)
    else:
        places = []
        labels.bands_of(into, span)
        for band in labels.bands_of(over, span):
            if (at := into.dimension.holder(*band.interval)) is None:
                message = f'the band "{band.label}" lies within no one band of `{into.name}`'
                raise error(Code.BANDS, span, message, "every fine band must fit in a coarse one")
            places.append(at)
        place = graph.array(("into", into), places, [over], span)
    positions = graph.array("positions", np.arange(len(into.labels)), [into], span)
    member = graph.choose(graph.operate(place, "==", positions), node, graph.zero)
    return replace(graph.reduce(np.sum, member, [over]), kind=node.kind)


def _interpolate(site: Site) -> Node:
    x, graph, span = site.x, site.x.graph, site.call.span
    node, at = site.number("x"), site.number("at")
    axis = site.axes(node, "over")[0]
    starts = np.array([band.lower for band in labels.bands_of(axis, span)])
    place = labels.located(x, node, axis, at, site.given("at")[0].span)
    following = graph.apply(
        np.minimum, graph.operate(place, "+", 1), graph.number(len(starts) - 1, span)
    )
    edges = graph.array("lower", starts, [axis], span)
    low, start, high, end = (
        graph.take(source, {axis: index}, span)
        for index in (place, following)
        for source in (node, edges)
    )
    width = graph.operate(end, "-", start)
    through = graph.choose(
        width, graph.operate(graph.operate(at, "-", start), "/", width), graph.zero
    )
    return replace(
        graph.total(low, graph.product(through, graph.operate(high, "-", low))), kind=node.kind
    )


def _rate(site: Site) -> Node:
    graph, span = site.x.graph, site.call.span
    events, people = site.number("events"), site.number("population", "not negative")
    if site.given("standard"):
        by_band = graph.operate(events, "/", people, span)
        rate = _weighted(site, by_band, site.number("standard", "not negative"))
    else:
        sums = [
            graph.reduce(np.sum, node, site.adds_over(site.axes(node, "over")))
            for node in (events, people)
        ]
        graph.check_size(events.axes | people.axes, span)
        rate = graph.operate(sums[0], "/", sums[1], span)
    return replace(graph.product(rate, site.optional("per", 1, "positive")), kind=kinds.UNKNOWN)


FORMS: dict[str, Callable[[Site], Node]] = {
    "sum": _sum,
    "mean": _mean,
    "min": _extreme,
    "max": _extreme,
    "repeat": _repeat,
    "regroup": _regroup,
    "interpolate": _interpolate,
    "crude_rate": _rate,
    "standardised_rate": _rate,
}
