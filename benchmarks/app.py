"""The size of a web page, and the time that Chromium takes to open it and to show a change.

Usage: python benchmarks/app.py
"""

import shutil
import statistics
import tempfile
from pathlib import Path

from measure import SPECS, measured
from playwright.sync_api import Browser, Locator, sync_playwright

ROUNDS = 15
FOLDED = ".advanced details:not([open], .evidence *) > summary"

# Each ends when the frame that has the results has been drawn.
DRAWN = "await new Promise(done => requestAnimationFrame(() => setTimeout(done)));"
OPENED = f"""window.opened = new Promise(report => new MutationObserver(async (_, observer) => {{
  if (!document.getElementById("conclusion")) return;
  observer.disconnect();
  {DRAWN}
  report(performance.now());
}}).observe(document, {{ childList: true, subtree: true }}))"""
CHANGE = f"""async (box, text) => {{
  const start = performance.now();
  box.value = text;
  box.dispatchEvent(new Event("input"));
  {DRAWN}
  return document.getElementById("conclusion") ? performance.now() - start : 0;
}}"""
SETTLED = """async () => {
  const start = performance.now();
  while (document.querySelector("[aria-busy]")) await new Promise(done => setTimeout(done, 10));
  return (performance.now() - start) / 1000;
}"""


def change(box: Locator, factor: float) -> float:
    """The milliseconds until its results are drawn, or 0 if it has none. It is then undone."""
    value = float(box.input_value().replace("\xa0", ""))
    taken = box.evaluate(CHANGE, repr(value * factor))
    box.evaluate(CHANGE, repr(value))
    return taken


def time_page(browser: Browser, path: Path) -> None:
    page = browser.new_page(viewport={"width": 1366, "height": 900})
    page.add_init_script(OPENED)
    page.goto(path.as_uri())
    opened = page.evaluate("window.opened")
    while (closed := page.locator(FOLDED)).count():
        closed.first.click()
        page.wait_for_timeout(50)

    # Every field in turn, and then the slowest again and again, as a reader types.
    boxes = page.locator(".field input[type=text]").all()
    slowest = max(boxes, key=lambda box: change(box, 0.99))
    changes = [change(slowest, 0.99 - i / 1000) for i in range(ROUNDS)]
    slowest.evaluate(CHANGE, repr(float(slowest.input_value()) * 0.9))
    tornado = page.evaluate(SETTLED)
    name = slowest.get_attribute("name")
    page.click("#tab-uncertainty")
    draws = page.evaluate(SETTLED)
    print(f"  opens in {opened:.0f} ms; tornado {tornado:.1f} s; 1,000 draws {draws:.1f} s")
    print(f"  a change of {name}: {statistics.median(changes):.0f} ms, at most {max(changes):.0f}")
    page.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name in ("pph_oxytocin", "oncology", "brazil_psf"):
            spec, path = SPECS / f"{name}.mspec", Path(folder, f"{name}.html")
            seconds, _ = measured("app", spec, "--confidential", "-o", path, repeat=1)
            print(f"{name}: written in {seconds:.0f} s, {path.stat().st_size / 1e6:.2f} MB")
            time_page(browser, path)
