"""Drives a page in Chromium, with the network off, and compares what it gives with the engine."""

import csv
import io
import math
import re
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import quote

import pytest

import modelspec
from tests.support.printing import program, unavailable

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
READ_DATA = """all => Object.fromEntries(
  all.map(x => [x.dataset.name, x.value === undefined ? x.textContent : Number(x.value)]))"""


@contextmanager
def chromium():
    path = program("chromium", "chromium-browser", "google-chrome")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        unavailable("Playwright is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


class Reader:
    """Someone who has a page open. `trouble` gathers its errors, and any request that it makes."""

    def __init__(self, context, path, address=""):
        self.page, self.trouble = context.new_page(), []
        self.page.set_default_timeout(120_000)
        self.page.on("pageerror", lambda error: self.trouble.append(error.stack))
        self.page.on("console", lambda message: self.trouble.append(message.text))
        self.page.on("request", self._requested)
        self.url = Path(path).resolve().as_uri()
        self.page.goto(self.url + (f"#{address}" if address else ""))
        self.page.wait_for_selector("#results")

    def _requested(self, request):
        if not request.url.startswith((self.url, "blob:", "data:")):
            self.trouble.append(request.url)

    def go(self, settings):
        """Changes the address, and waits until the page has read it."""
        address = "&".join(f"{quote(key)}={quote(str(x))}" for key, x in settings.items())
        self.page.evaluate(
            """address => new Promise(done => {
                addEventListener("hashchange", done, { once: true });
                if (location.hash.slice(1) !== address) location.hash = address;
                else dispatchEvent(new HashChangeEvent("hashchange"));
            })""",
            address,
        )

    def field(self, key):
        return self.page.locator(f'[name="{key}"]')

    def beside(self, key):
        return self.page.locator(f'.field:has([name="{key}"]) .message').inner_text()

    def text(self, selector="#results"):
        return self.page.locator(selector).inner_text().replace("\xa0", " ")

    def wait(self):
        self.page.wait_for_selector("[aria-busy]", state="detached")

    def shown(self, within="#results"):
        """The named numbers on the screen, with all their digits."""
        return self.page.eval_on_selector_all(f"{within} [data-name]", READ_DATA)

    @property
    def has_results(self):
        return self.page.locator("#download").count() > 0

    def download(self, button="#download"):
        with self.page.expect_download() as started:
            self.page.click(button)
        return Path(started.value.path()).read_bytes()

    def rows(self, delimiter=","):
        text = self.download().decode("utf-8-sig")
        return list(csv.DictReader(io.StringIO(text, newline=""), delimiter=delimiter))


def key_of(name, labels):
    """As the page names an element: by its dimensions in the order of their names, strategies last."""
    dims = sorted(labels, key=lambda dim: (dim == "strategy", dim))
    return name + "".join(f"[{labels[dim]}]" for dim in dims)


def as_numbers(text):
    return float(text) if re.fullmatch(r"-?[\d.]+(e[-+]?\d+)?", text) else text or math.nan


def assert_same(reader, results, picked=None):
    """Every element of every result at the `picked` labels, from the page's CSV file."""
    found, compared = {row["name"]: as_numbers(row["value"]) for row in reader.rows()}, 0
    for name in results:
        array = results[name]
        numbers = [abs(x) for x in array.values.flat if not isinstance(x, str) and x == x]
        for at, wanted in array.items():
            labels = dict(zip(array.dims, at, strict=True))
            fixed = {d: x for d, x in (picked or {}).items() if x in array.labels.get(d, ())}
            if all(labels[dim] == label for dim, label in fixed.items()):
                key = key_of(name, {d: x for d, x in labels.items() if d not in fixed})
                if isinstance(wanted, str):
                    assert found[key] == wanted or (not wanted and math.isnan(found[key])), key
                else:
                    # A difference of two results keeps the rounding of the larger.
                    floor = 1e-13 * max([1, *numbers])
                    assert found[key] == pytest.approx(wanted, 1e-9, floor, nan_ok=True), key
                compared += 1
    assert compared


def assert_follows(reader, loaded, changes, picked=None, scenario=None):
    """The page gives the engine's results, or has none where the engine refuses. It says which.

    `changes` are numbers or texts, by the name of a parameter or by that with its labels.
    """
    elements = [(key if isinstance(key, tuple) else (key, ()), x) for key, x in changes.items()]
    typed = {key_of(name, dict(labels)): value for (name, labels), value in elements}
    reader.go({**(picked or {}), **({"scenario": scenario} if scenario else {}), **typed})
    written = {}
    for (name, labels), value in elements:
        keys = ", ".join(f'{dim}: "{label}"' for dim, label in labels)
        written[f"{name}[{keys}]" if keys else name] = (
            f'"{value}"' if isinstance(value, str) else value
        )
    try:
        results = loaded.evaluate(written, scenario=scenario)
    except modelspec.ModelError:
        assert not reader.has_results and not reader.shown(), changes
        return False
    assert reader.has_results, (changes, reader.text())
    assert_same(reader, results, picked)
    return True
