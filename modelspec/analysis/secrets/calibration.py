"""Whether a calibration rests on a secret. Its file holds plain numbers, which no Program traces."""

from dataclasses import replace

from modelspec import ir
from modelspec.analysis.case import Case
from modelspec.analysis.secrets.inputs import SecretInputs
from modelspec.analysis.secrets.reach import Reach
from modelspec.diagnostics import Code
from modelspec.program import Node, Program
from modelspec.program.reach import downstream, uses_in_order
from modelspec.results.request import Request


def secret_inputs(request: Request) -> SecretInputs:
    """The parameters are fitted together, so a secret behind one target or prior is behind all."""
    inputs, posterior = SecretInputs(request), request.spec.posterior
    if not (posterior and inputs.names):
        return inputs
    # A change may cut a target off from the secret that it was fitted with.
    versions = [inputs.request, *[replace(inputs.request, changes=())] * bool(request.changes)]
    is_secret = not inputs.names.isdisjoint(posterior.parameters)
    if is_secret or any(_reaches_fit(version, posterior, inputs) for version in versions):
        return SecretInputs(request, fitted=posterior.parameters)
    return inputs


def _reaches_fit(request: Request, posterior: ir.Posterior, inputs: SecretInputs) -> bool:
    program = Case.of(request).program
    targets = program.targets.values()
    nodes = [node for one in targets for node in (one.observed, *one.likelihood.arguments)]
    nodes += [node for prior in program.priors.values() for node in prior.nodes]
    return Reach(program, inputs).any([*nodes, *_constraints(program, posterior)])


def _constraints(program: Program, posterior: ir.Posterior) -> list[Node]:
    """The checks that some draws of the priors may fail. Those draws have no likelihood, so a bound
    shapes the posterior even if no target reads it."""
    named = (program.variables[name].id for name in program.priors if name in program.variables)
    varied = downstream(program.nodes, named)
    # Hardly a draw divides by exactly 0. Any function may give no value, but few ever do.
    any_failed = posterior.share_failed or posterior.share_blocked
    harmless = [Code.DIVISION, *[Code.NO_VALUE] * (not any_failed)]
    required = [*program.requirements, *program.distribution_requirements]
    checked = uses_in_order(node for requirement in required for node in requirement.nodes)
    return [n for n in checked if n.id in varied and n.fault and n.fault.code not in harmless]
