"""Whether a calibration rests on a secret. Its file holds plain numbers, which no Program traces."""

from dataclasses import replace

from modelspec.analysis.case import Case
from modelspec.analysis.secrets.inputs import SecretInputs
from modelspec.analysis.secrets.reach import Reach
from modelspec.results.request import Request


def secret_inputs(request: Request) -> SecretInputs:
    """The parameters are fitted together, so a secret behind one target or prior is behind all."""
    inputs, posterior = SecretInputs(request), request.spec.posterior
    if not (posterior and inputs.names):
        return inputs
    # A change may cut a target off from the secret that it was fitted with.
    versions = [inputs.request, *[replace(inputs.request, changes=())] * bool(request.changes)]
    is_secret = not inputs.names.isdisjoint(posterior.parameters)
    if is_secret or any(_reaches_fit(version, inputs) for version in versions):
        return SecretInputs(request, fitted=posterior.parameters)
    return inputs


def _reaches_fit(request: Request, inputs: SecretInputs) -> bool:
    program = Case.of(request).program
    nodes = [
        n for one in program.targets.values() for n in (one.observed, *one.likelihood.arguments)
    ]
    nodes += [node for prior in program.priors.values() for node in prior.nodes]
    return Reach(program, inputs).any(nodes)
