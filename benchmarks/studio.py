"""How soon the studio shows a large corpus in Chromium: python -m benchmarks.studio CORPUS VOICE"""

import argparse
import shutil
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from benchmarks.fixtures import serving
from torchtts.studio.folder import Folder


def seconds_until(page: Page, link: str, condition: str) -> float:
    start = time.perf_counter()
    page.evaluate(f"document.querySelector({link!r}).click()")
    page.evaluate(f"new Promise((done) => setInterval(() => ({condition}) && requestAnimationFrame(done), 10))")
    return time.perf_counter() - start


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("corpus", type=Path)
    arguments.add_argument("voice", type=Path, help="built from it")
    options = arguments.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Folder(shutil.copytree(options.corpus, Path(scratch, "corpus")))
        shutil.copytree(options.voice, folder.output)
        with serving("studio", folder.root, "--no-browser") as (_, ports), sync_playwright() as playwright:
            page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
            page.goto(f"http://127.0.0.1:{ports['http']}/#record")
            page.wait_for_selector("#progress:not(:empty)")
            listing = seconds_until(page, "a[href='#correct']", "document.querySelector('#recordings a')")
            page.wait_for_selector("#recording-name:not(:empty)")
            count = page.locator("#recordings a").count()
            opening = []
            for place in range(2, count, count // 10):
                link = f"#recordings li:nth-child({place}) a"
                name = page.text_content(f"{link} small") or ""
                shown = f"document.getElementById('recording-name').textContent == {name.split(':')[0]!r}"
                opening.append(seconds_until(page, link, shown))
    print(f"The list of {count} opens in {listing:.2f} s, and the slowest of ten recordings in {max(opening):.2f} s.")


if __name__ == "__main__":
    main()
