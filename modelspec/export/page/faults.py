"""Why a model has no result, in words for a reader who has not seen its spec."""

from modelspec.export.page.languages import for_readers
from modelspec.program import Node
from modelspec.report.labeller import Labeller


def fault_message(node: Node, labeller: Labeller) -> str:
    """The script fills in `{value}`, the node's first input, and `{sum}`, that of them all."""
    assert node.fault
    fault, words = node.fault, labeller.words
    if "rule" in fault.arguments:
        subject, rule = (for_readers(fault.arguments[x], labeller) for x in ("subject", "rule"))
        return words("app_fault.out_of_range", subject=subject, value="{value}", rule=rule)
    return words.phrases.get(f"app_fault.{fault.phrase}") or words.meaning(fault.code.value)
