"""Look at some sections alone, while writing them: `python -m orsaflow.report.preview experience --home orsa`."""

import shutil
import time
from pathlib import Path
from typing import Annotated

import typer

from orsaflow.document.blocks import Block, Heading
from orsaflow.document.charts import house_style
from orsaflow.document.html import as_html
from orsaflow.document.whole import Chapter, Document
from orsaflow.report.render import all_sections
from orsaflow.store.home import Store
from orsaflow.store.runs import RunRecord, find_run, open_tables

BROWSER_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def preview(store: Store, run: RunRecord, name: str, path: Path) -> Path:
    """Write the sections of a subject, a module or a function to a .html file, or to a .png with Chromium."""
    written: list[Block] = []
    with open_tables(store, run) as tables, house_style():
        for section in all_sections():
            if f"{section.name}.".startswith(f"{name}.") or name in section.write.__module__.split(".")[1:]:
                started = time.process_time()
                blocks = section.blocks(tables)
                print(f"{section.name}: {len(blocks)} blocks, {time.process_time() - started:.2f} CPU seconds")
                written += [Heading(section.title, 3), *blocks] if blocks else []
    page = path.absolute().with_suffix(".html")
    page.write_text(as_html(Document("Preview", "", "", [Chapter("preview", written)])), encoding="utf-8")
    if path.suffix == ".png":
        from playwright.sync_api import sync_playwright

        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=BROWSER_FLAGS)
            tab = browser.new_page(viewport={"width": 860, "height": 400})
            tab.goto(page.as_uri())
            tab.screenshot(path=path, full_page=True)
    return path


def main(name: str, home: Path | None = None, out: Annotated[Path, typer.Option()] = Path("preview.html")) -> None:
    """Preview sections on the tables of the store's latest run."""
    store = Store.at(home)
    print(preview(store, find_run(store), name, out))


if __name__ == "__main__":
    typer.run(main)
