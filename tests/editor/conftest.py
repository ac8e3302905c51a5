import tempfile
from pathlib import Path

import pytest
import pytest_asyncio

from tests.support.editors import Editor, connected


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    return tmp_path_factory.mktemp("workspace")


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def client(root):
    """One server for each file of tests. Its time limit is one that no busy machine will reach."""
    async with connected(root, "--time-limit", 100) as own:
        yield own


@pytest_asyncio.fixture(loop_scope="module")
async def editor(client, root):
    own = Editor(client, Path(tempfile.mkdtemp(prefix="año ", dir=root)))
    yield own
    own.close()
