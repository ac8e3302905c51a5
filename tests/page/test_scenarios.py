"""A reader's own scenarios: saved, compared, exported and imported."""

import json
from pathlib import Path

import pytest

SPEC = """
dim region = "norte", "São Paulo"
param price = 60 { user: true }
param doses = by region ("norte": 1, "São Paulo": 2)
indicator spent = price * doses
scenario cheap "Generic" { price = 20 }
"""
ONE = {"name": "Año alto", "settings": {"region": "São Paulo", "price": "70"}}
FILE = {"format": 1, "models": ["m"], "scenarios": [ONE]}


def save(reader, name):
    reader.page.fill("#scenario-name", name)
    reader.page.press("#scenario-name", "Enter")


def names(reader):
    return reader.page.locator("#yours .scenarios label").all_inner_texts()


def spent(reader):
    values = "all => all.map(x => Number(x.value))"
    return reader.page.eval_on_selector_all("#side-by-side [data-name=spent]", values)


def imported(reader, content):
    """What the page says of it."""
    Path("own.json").write_bytes(content)
    reader.page.evaluate("document.querySelector('#yours .box')?.remove()")
    reader.page.set_input_files("#import-file", "own.json")
    return reader.text("#yours .box")


@pytest.mark.slow
def test_they_are_saved_compared_loaded_and_deleted_and_outlast_a_reload(page_of):
    _, reader = page_of(SPEC, "tab=scenarios&price=70")
    save(reader, "High")
    reader.go({"tab": "scenarios", "region": "São Paulo", "scenario": "cheap"})
    save(reader, "High")  # which must not replace the first
    reader.page.reload()
    reader.page.check("#preset-cheap")
    assert names(reader) == ["High", "High (2)"]
    assert spent(reader) == [40, 120, 40, 70, 40]
    assert [row["High"] for row in reader.rows() if row["name"] == "spent"] == ["70"]

    reader.page.get_by_role("button", name="Load: High", exact=True).click()
    assert reader.field("price").input_value() == "70" and spent(reader)[:2] == [70, 60]
    reader.page.get_by_role("button", name="Delete: High", exact=True).click()
    assert names(reader) == ["High (2)"]
    reader.page.click("#undo")
    reader.page.reload()
    reader.page.wait_for_selector("#yours")
    assert names(reader) == ["High (2)", "High"]


@pytest.mark.slow
def test_inputs_with_no_results_are_neither_saved_nor_compared(page_of):
    _, reader = page_of(SPEC, "tab=scenarios&price=x")
    save(reader, "Bad")
    assert "Correct the inputs first" in reader.text() and names(reader) == []
    assert spent(reader) == [60]


def test_an_export_is_the_documented_format_and_another_browser_imports_it(page_of):
    _, reader = page_of(SPEC, "tab=scenarios&region=São Paulo&price=70&lang=pt")
    save(reader, "Año alto")
    content = reader.download("#export")
    assert json.loads(content) == FILE
    reader.page.evaluate("localStorage.clear()")
    reader.go({"tab": "scenarios"})
    for _ in range(2):  # the same scenario is not added twice
        assert imported(reader, content) == "Scenarios imported: 1."
    assert names(reader) == ["Año alto"] and spent(reader)[-1] == 140


@pytest.mark.slow
def test_a_file_that_was_saved_again_in_notepad_gives_the_same_scenario(page_of):
    _, reader = page_of(SPEC, "tab=scenarios")
    text = json.dumps(FILE, ensure_ascii=False, indent=1).replace("\n", "\r\n")
    for encoding in ("utf-8-sig", "utf-16", "cp1252"):
        assert imported(reader, text.encode(encoding)) == "Scenarios imported: 1."
    assert names(reader) == ["Año alto"] and spent(reader)[-1] == 140


@pytest.mark.slow
def test_a_bad_file_is_refused_whole_with_its_cause(page_of):
    _, reader = page_of(SPEC, "tab=scenarios")
    unknown = {"name": "<b>Old</b>", "settings": {"cost": 1}}
    for content, cause in [
        (b"", "not a file of scenarios"),
        (b"null", "not a file of scenarios"),
        (json.dumps(FILE).encode()[:-9], "damaged"),
        (FILE | {"scenarios": [ONE, {"name": "a", "settings": {"price": [1]}}]}, "number 2"),
        (FILE | {"format": 2}, "newer than this one"),
        (FILE | {"models": ["other"]}, "The file is for “other”, and this page runs “m”."),
        (FILE | {"scenarios": [ONE, unknown]}, "“<b>Old</b>” sets what this page does not have"),
    ]:
        said = imported(
            reader, content if isinstance(content, bytes) else json.dumps(content).encode()
        )
        assert said.startswith("Nothing was imported.") and cause in said
        assert names(reader) == []


@pytest.mark.slow
def test_one_that_a_new_version_of_the_model_cannot_run_gives_no_column(page_of):
    _, reader = page_of(SPEC, "tab=scenarios&price=70")
    save(reader, "High")
    _, later = page_of(SPEC.replace("price", "fee"), "tab=scenarios")
    assert "“High” sets what this page does not have: price=70." in later.text()
    assert spent(later) == [60, 60]


@pytest.mark.slow
def test_a_browser_that_keeps_nothing_says_so_and_still_compares(page_of):
    _, reader = page_of(SPEC, "tab=scenarios&price=70")
    reader.page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error() } }")
    save(reader, "High")
    assert "not keeping your scenarios" in reader.text() and spent(reader) == [70, 60, 70]


@pytest.mark.slow
def test_an_indicator_with_the_name_of_a_describing_row_keeps_its_own(page_of):
    _, reader = page_of(SPEC + "indicator changes = 2 * price", "tab=scenarios&price=70")
    values = [row["Present inputs"] for row in reader.rows() if row["name"] == "changes"]
    assert values == ["price: 70", "140"]
