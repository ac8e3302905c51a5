import pytest


@pytest.fixture
def read(model):
    """A formula on the table `t`, with the codes of any warnings."""

    def evaluate(content, options="", by="k", formula="t.v", before=""):
        text = f'{before}\ntable t = "t.csv" by {by} {{ {options} }}\nindicator it = {formula}'
        result = model(text, t=content).evaluate()
        return result["it"].values.tolist(), *(warning.code for warning in result.warnings)

    return evaluate
