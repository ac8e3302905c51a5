"""A Program as text for people to read. `check --program` prints it."""

from collections.abc import Iterable, Iterator, Mapping

from modelspec.diagnostics import figure, listed
from modelspec.functions.operators import COMPARISONS
from modelspec.functions.primitives import Primitive
from modelspec.program import ops
from modelspec.program.axes import FIRST_DIMENSION, SLOT, YEAR, Axis
from modelspec.program.evidence import Design, Likelihood
from modelspec.program.flows import Flow, Occasion, Path, Process, Strategy
from modelspec.program.nodes import AllowedFaults, Node
from modelspec.program.program import Distribution, Program
from modelspec.program.reach import upstream

_SIGNS = {Primitive.ADD: "+", Primitive.SUBTRACT: "-", Primitive.MULTIPLY: "*"}
_CHECKS = ("between", "positive")
_WIDEST_FORMULA = 48  # beyond which the remarks no longer line up
_OCCASIONS = {
    Occasion.PATH: "",
    Occasion.BEFORE: "in {state} before each cycle",
    Occasion.AFTER: "in {state} after each cycle",
    Occasion.MOVE: "leaving {state} by {via}",
    Occasion.START: "starting in {state}",
    Occasion.ENTRY: "entering {state} from {via}",
    Occasion.ARRIVAL: "joining {state}",
    Occasion.DOSE: "in {state} when a dose is due",
}
_EXCEPTIONS = {
    AllowedFaults.NONE: "",
    AllowedFaults.UNDEFINED: ", or undefined",
    AllowedFaults.UNDEFINED_OR_ABSENT: ", undefined or absent",
    AllowedFaults.INHERITED: ", unless its inputs are not",
}


def listing(program: Program) -> str:
    return _Listing(program).text()


class _Listing:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.values = [n for n in upstream(program.nodes) if not isinstance(n.op, ops.Number)]
        self.names: dict[int, str] = {}
        taken = set[str]()
        for number, node in enumerate(self.values, 1):
            # A declared name is used once. Its checked forms, and its other values if it reads a
            # clock, have a number after it.
            stem = node.op.name if isinstance(node.op, ops.Named) else ""
            if isinstance(node.op, ops.ZeroFaults) or getattr(node.op, "function", "") in _CHECKS:
                stem = self.names.get(node.inputs[0].id, "").partition("%")[0]
            self.names[node.id] = stem if stem and stem not in taken else f"{stem}%{number}"
            taken.add(stem)

    def text(self) -> str:
        program = self.program
        sections: dict[str, Iterable[str]] = {
            "values": self._values(),
            "distributions": self._distributions(program.distributions),
            "priors": self._distributions(program.priors),
            "ranges": (
                f"{name}: {self.name(low)} to {self.name(high)}"
                for name, (low, high) in program.ranges.items()
            ),
            **{f"strategy {s.name}": self._strategy(s) for s in program.strategies},
            **{f"strategy {s.name}, undiscounted": self._strategy(s) for s in program.undiscounted},
            "decision": self._named(program.decision),
            "outputs": self._named(program.outputs),
            "targets": (
                f"{name}: {self.name(target.observed)} ~ {self._likelihood(target.likelihood)}"
                for name, target in program.targets.items()
            ),
            **{f"study {name}": self._study(own) for name, own in program.studies.items()},
            "requirements": dict.fromkeys(self._requirements()),
            "notices": (
                f"if {self.name(notice.condition)}: {notice.warning.code} {notice.warning.message}"
                for notice in program.notices
            ),
        }
        bodies = {title: "".join(f"  {x}\n" for x in lines) for title, lines in sections.items()}
        return "\n".join(f"{title}\n{body}" for title, body in bodies.items() if body)

    def name(self, node: Node) -> str:
        if not isinstance(node.op, ops.Number):
            return self.names[node.id]
        if node.kind.is_text:
            return _quoted(self.program.texts[int(node.op.value)])
        return f"({figure(node.op.value)})" if node.op.value < 0 else figure(node.op.value)

    def _named(self, nodes: Mapping[str, Node]) -> Iterator[str]:
        return (f"{name}: {self.name(node)}" for name, node in nodes.items())

    def _values(self) -> Iterator[str]:
        lines = [f"{self.name(node)} = {self._formula(node)}" for node in self.values]
        width = min(max(map(len, lines), default=0), _WIDEST_FORMULA)
        for line, node in zip(lines, self.values, strict=True):
            own = [{SLOT: "slot", YEAR: "year"}.get(a, a.name) for a in _axes(node)]
            own += ["individual"] * node.individual
            where = f"{node.span.file.rpartition('/')[2]}:{node.span.line}"
            yield f"{line:<{width}}  # {where}" + (f", by {', '.join(own)}" if own else "")

    def _formula(self, node: Node) -> str:
        names = [self.name(source) for source in node.inputs]
        given = ", ".join(names)
        match node.op:
            case ops.Constant(column=ops.Column(table=table, name=name)):
                return f"column {table}.{name if name.isidentifier() else _quoted(name)}"
            case ops.Constant(values=values):
                return f"constant [{self._elements(node, values.ravel().tolist())}]"
            case ops.Named(role=role):
                return f"{role} {given}"
            case ops.Apply(primitive=primitive) if primitive in _SIGNS:
                return f" {_SIGNS[primitive]} ".join(names)
            case ops.Apply(primitive=primitive):
                return f"{primitive.name.lower()}({given})"
            case ops.Call(function=function) if function in ("/", "^", "total", *COMPARISONS):
                return f" {'+' if function == 'total' else function} ".join(names)
            case ops.Call(function=function, constants=constants):
                return f"{function}({', '.join([*names, *map(figure, constants)])})"
            case ops.Along(function=function, position=position):
                return f"{function}({given}, over: {self._axis(position, node)})"
            case ops.Curve(function=function, over=over):
                return f"curve {function}({given}{f', over: {over.name}' if over else ''})"
            case ops.CurveReading(function=function):
                return f"{names[0]}, as {function}({', '.join(names[1:])})"
            case ops.Choose():
                return "if {} then {} else {}".format(*names)
            case ops.Stack(position=position):
                return f"by {self._axis(position, node)} ({given})"
            case ops.Locate(dimension=dimension):
                return f"locate({given}, in: {dimension.name or listed(dimension.labels)})"
            case ops.Take(positions=positions):
                keys = zip((self._axis(p, node) for p in positions), names[1:], strict=True)
                return f"{names[0]}[{', '.join(f'{axis} #{index}' for axis, index in keys)}]"
            case ops.Cohort():
                return _cohort(node.op, names)
            case ops.Occupancy(state=state, after=after, with_arrivals=with_arrivals):
                when = "after" if after else "before" if with_arrivals else "before its arrivals"
                return f"occupancy({given}, state #{state}, {when})"
            case ops.RunningTotal():
                return f"running_total({names[0]}, up to cycle {names[1]})"
            case ops.Total():
                return f"sum_over_cycles({' * '.join(names)})"
            case ops.FittedMean(family=family):
                return f"fitted_{family}_mean({given})"
            case ops.Random(key=key):
                return f"random({', '.join([_quoted(key), *names])})"
            case ops.Quantile(family=family):
                return f"{family}_quantile({given})"
            case ops.Held(position=position, name=name):
                return f"held #{position} {name}"
            case ops.Carry():
                first, later = names[1 : 1 + len(names) // 2], names[1 + len(names) // 2 :]
                return f"carry({names[0]}; first: {', '.join(first)}; next: {', '.join(later)})"
            case ops.Carried(position=position):
                return f"carried({given}, #{position})"
            case ops.ZeroFaults():
                return f"zero_faults({given})"
        return f"{type(node.op).__name__.lower()}({given})"

    def _elements(self, node: Node, values: list[float]) -> str:
        texts = [
            _quoted(self.program.texts[int(value)]) if node.kind.is_text else figure(value)
            for value in values[:6]
        ]
        return ", ".join(texts) + (f", ... {len(values):,} in all" if values[6:] else "")

    def _axis(self, position: int, node: Node) -> str:
        third = "year" if any(YEAR in source.axes for source in node.inputs) else "step"
        return ("cycle", "slot", third, *sorted(self.program.dimensions))[position]

    def _distributions(self, distributions: Mapping[str, Distribution]) -> Iterator[str]:
        for name, found in ((n, part) for n in distributions for part in distributions[n].parts):
            given = dict(zip(found.form.numbers, map(self.name, found.arguments), strict=True))
            given |= {"over": found.over.name} if found.over else {}
            given |= {"fit": '"interval"'} if "fit" in found.argument_names else {}
            given |= {} if found.draws is None else {"joint draws": f"{found.draws.shape[-1]:,}"}
            text = f"{name} ~ {found.name}({', '.join(map(': '.join, given.items()))})"
            text += f", where {self.name(found.chosen)}" if found.chosen else ""
            text += f", except where {self.name(found.fixed)}" if found.fixed else ""
            yield text + (", which a change has dropped" if found.is_dropped else "")

    def _likelihood(self, likelihood: Likelihood) -> str:
        given = zip(likelihood.family.arguments, map(self.name, likelihood.arguments), strict=True)
        return f"{likelihood.name}({', '.join(map(': '.join, given))})"

    def _study(self, designs: Iterable[Design]) -> Iterator[str]:
        for design in designs:
            parts = {"size": design.size, "cost": design.cost, "population": design.population}
            yield ", ".join(f"{word} {self.name(node)}" for word, node in parts.items() if node)
            yield from (f"  {name} ~ {self._likelihood(x)}" for name, x in design.data.items())

    def _strategy(self, strategy: Strategy) -> Iterator[str]:
        for path in strategy.paths:
            yield f"path {_branches(path)}: share {self.name(path.share)}"
            for process in path.processes:
                yield from (f"  {line}" for line in self._process(process))
        for flow in strategy.flows:
            yield from self._flow(flow)

    def _process(self, process: Process) -> Iterator[str]:
        timeline, name = process.timeline, self.name
        yield (
            f"process {process.name}: from {name(timeline.origin)}, "
            f"{name(timeline.count)} cycles of {name(timeline.cycle_length)} years"
        )
        for i, state in enumerate(process.states):
            moves = (move for move in process.moves if move.source == i)
            each = (f"-> {process.states[m.target].name}: {name(m.chance)}" for m in moves)
            kind = " (death)" if state.is_death else " (tunnel)" * (SLOT in state.before.axes)
            ways = ", ".join(each) or f"before {name(state.before)}, after {name(state.after)}"
            joining = f", arrivals {name(state.arrivals)}" * (name(state.arrivals) != "0")
            yield f"state #{i} {state.name}{kind}: start {name(state.start)}{joining}; {ways}"
        for found in process.boundaries:
            subject = f"until, in {found.state}" if found.state else "while"
            yield f"{subject}: {name(found.curve)}, given {name(found.given)}, used {name(found.used)}"

    def _flow(self, flow: Flow) -> Iterator[str]:
        state, via = flow.state or _printable(flow.shared_by or ""), " > ".join(flow.via)
        occasion = _OCCASIONS[flow.occasion].format(state=state, via=via)
        path = f"on path {' > '.join(flow.path)}" if flow.path else ""
        yield f"flow {', '.join(filter(None, [_printable(flow.text), path, occasion]))}"
        parts = {"people": flow.people, "weight": flow.weight, "amount": flow.amount}
        parts |= {"time": flow.time, "discount": flow.discount}
        parts |= {"length": flow.stream.length, "period": flow.stream.period} if flow.stream else {}
        parts |= {"each": flow.each, "total": flow.total}
        yield "  " + ", ".join(f"{word} {self.name(node)}" for word, node in parts.items())

    def _requirements(self) -> Iterator[str]:
        program = self.program
        spreads = (*program.distribution_requirements, *program.range_requirements)
        for requirement in (*program.requirements, *spreads, *program.evidence_requirements):
            text = f"{self.name(requirement.value)} is finite"
            if shares := [name for name in map(self.name, requirement.shares) if name != "1"]:
                text += f" where {' * '.join(shares)} is not 0"
            text += _EXCEPTIONS[requirement.allowed]
            yield text + (f"  # {requirement.where}" if requirement.where else "")


def _cohort(op: ops.Cohort, names: list[str]) -> str:
    """What a feedback gives is also among the values, where it reads the finished cohort."""
    cycles, *others = names
    starts, others = others[: len(op.tunnels)], others[len(op.tunnels) :]
    parts = [cycles, f"start: {', '.join(starts)}"]
    for subjects, feedback in (
        ([f"#{source} -> #{target}" for source, target in op.moves], op.move_feedback),
        ([f"joining #{state}" for state in op.arrivals], op.arrival_feedback),
    ):
        values, others = others[: len(subjects)], others[len(subjects) :]
        for i, _ in feedback.results:
            values[i] = "feedback"
        parts.append(", ".join(f"{a}: {b}" for a, b in zip(subjects, values, strict=True)))
    parts += [f"feedback reads {', '.join(others)}"] if others else []
    return f"cohort({'; '.join(filter(None, parts))})"


def _axes(node: Node) -> list[Axis]:
    return sorted(node.axes, key=lambda axis: (axis.position >= FIRST_DIMENSION, axis.order))


def _branches(path: Path) -> str:
    return " > ".join(path.branches) or "(no branches)"


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def _quoted(text: str) -> str:
    return f'"{_printable(text)}"'
