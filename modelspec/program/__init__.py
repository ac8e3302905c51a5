"""A compiled model as plain, frozen data. `lower` makes a Program, and each back end reads one."""

from modelspec.program.axes import Axis
from modelspec.program.builder import GraphBuilder
from modelspec.program.flows import Flow, Occasion, Path, Process, Strategy
from modelspec.program.kinds import Kind
from modelspec.program.nodes import AllowedFaults, Node, Requirement
from modelspec.program.program import Distribution, Program

__all__ = [
    "AllowedFaults",
    "Axis",
    "Distribution",
    "Flow",
    "GraphBuilder",
    "Kind",
    "Node",
    "Occasion",
    "Path",
    "Process",
    "Program",
    "Requirement",
    "Strategy",
]
