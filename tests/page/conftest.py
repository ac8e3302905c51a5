import pytest

import modelspec
from tests.support.pages import Reader, chromium


@pytest.fixture(scope="module")
def browser():
    """For one module, since Playwright keeps an event loop running that other tests cannot share."""
    with chromium() as found:
        yield found


@pytest.fixture
def opened(browser):
    """Opens a file. At the end, no page may have met an error or made a request."""
    context, readers = browser.new_context(offline=True), []

    def open_file(path, address=""):
        readers.append(Reader(context, path, address))
        return readers[-1]

    yield open_file
    context.close()
    assert [trouble for reader in readers for trouble in reader.trouble] == []


@pytest.fixture
def page_of(model, opened):
    """The model with this text, and a reader of its page. It has no card unless one is asked for."""

    def write(text, address="", **options):
        loaded = model(text)
        modelspec.app("m.mspec", "m.html", **{"cards": False, "draws": 0, **options})
        return loaded, opened("m.html", address)

    return write
