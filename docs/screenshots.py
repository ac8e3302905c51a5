"""Remakes the pictures of the README and the tutorial from their own specs.

Usage: python docs/screenshots.py. It needs the `test` extra, LibreOffice, pdftoppm and Chromium.
pictures/editor.png is a screenshot of VS Code, and is not made here.
"""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import openpyxl
from openpyxl.worksheet.properties import PageSetupProperties
from PIL import Image, ImageChops, ImageOps
from playwright.sync_api import sync_playwright

import modelspec

DOCS = Path(__file__).resolve().parent
SHEETS = {"Inputs": "A1:G10", "Results": "A1:H33"}  # the cells to show


def save_examples(page: Path, folder: Path) -> None:
    blocks = re.findall(r"```\w+ file=(\S+)\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    for name, text in blocks:
        (folder / name).write_text(text, encoding="utf-8")


def printed(file: Path, pages: int, dpi: int, footer: int = 0) -> list[Image.Image]:
    """The first pages of a file as LibreOffice prints it, without margins or `footer` pixels."""
    profile = f"-env:UserInstallation={(file.parent / 'profile').as_uri()}"
    for command in (
        ["soffice", profile, "--headless", "--convert-to", "pdf", file.name],
        ["pdftoppm", "-png", "-r", str(dpi), "-l", str(pages), f"{file.stem}.pdf", file.stem],
    ):
        subprocess.run(command, cwd=file.parent, check=True, capture_output=True)
    images = [Image.open(png).convert("RGB") for png in sorted(file.parent.glob(f"{file.stem}-*"))]
    images = [image.crop((0, 0, image.width, image.height - footer)) for image in images]
    return [image.crop(ImageChops.invert(image).getbbox()) for image in images]


def stacked(images: list[Image.Image], gap: int = 24) -> Image.Image:
    width, height = max(x.width for x in images), sum(x.height + gap for x in images) - gap
    whole, top = Image.new("RGB", (width, height), "white"), 0
    for image in images:
        whole.paste(image, (0, top))
        top += image.height + gap
    return ImageOps.expand(whole, gap, "white")


def card(model: modelspec.Model, folder: Path) -> Image.Image:
    for path, content in model.card_files(folder / "card.docx", psa=True).items():
        path.write_bytes(content)
    return stacked(printed(folder / "card.docx", pages=1, dpi=110, footer=90))


def workbook(model: modelspec.Model, folder: Path) -> Image.Image:
    """Each of SHEETS is printed on one page, with its row numbers and column letters."""
    file = folder / "model.xlsx"
    model.workbook(file)
    book = openpyxl.load_workbook(file)
    for sheet in book:
        sheet.sheet_state = "visible" if sheet.title in SHEETS else "hidden"
        sheet.print_area = SHEETS.get(sheet.title)
        sheet.print_options.headings = True
        sheet.page_setup.orientation = "landscape"
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        sheet.page_setup.fitToWidth = sheet.page_setup.fitToHeight = 1
    book.active = book["Inputs"]
    book.save(file)
    return stacked(printed(file, pages=len(SHEETS), dpi=110))


def web_page(spec: Path, folder: Path) -> Image.Image:
    modelspec.app([spec], folder / "tool.html")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 760}, offline=True)
        page.goto((folder / "tool.html").as_uri())
        page.wait_for_selector("#results svg")
        page.screenshot(path=folder / "tool.png")
        browser.close()
    return Image.open(folder / "tool.png")


def plane(spec: Path, folder: Path) -> Image.Image:
    modelspec.load(spec).psa(seed=1).save_plots(folder / "plots")
    image = Image.open(next((folder / "plots").glob("*plane*.png")))
    image.thumbnail((800, 800))
    return image


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        save_examples(DOCS.parent / "README.md", folder)
        save_examples(DOCS / "tutorial.md", folder)
        vaccine = modelspec.load(folder / "vaccine.mspec")
        pictures = {
            "card": card(vaccine, folder),
            "workbook": workbook(vaccine, folder),
            "app": web_page(folder / "vaccine.mspec", folder),
            "plane": plane(folder / "stroke.mspec", folder),
        }
        for stem, picture in pictures.items():
            # A palette keeps each file under 150 kB.
            small = picture.convert("RGB").quantize(256, dither=Image.Dither.NONE)
            small.save(DOCS / "pictures" / f"{stem}.png", optimize=True)
