"""Chromium, for the tests of the studio and the talk page. With PAGE_PICTURES set, they save pictures there."""

import os
import shutil
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest
import uvicorn
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from torchtts.server.web import listen

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
needs_browser = pytest.mark.skipif(not BROWSER, reason="needs Chromium: apt-get install chromium")
expect.set_options(timeout=60_000)
NARROW = {"width": 320, "height": 640}  # As 640 pixels are at 200 % zoom.


@contextmanager
def chromium(*flags):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER, args=flags)


@contextmanager
def opened(browser, url, **settings):
    """A page with storage of its own, whose scripts must not fail."""
    page = browser.new_page(**settings)
    page.set_default_timeout(60_000)
    problems = []
    page.on("pageerror", lambda error: problems.append(error))
    page.goto(url)
    try:
        yield page
    finally:
        page.close()
        assert not problems


@contextmanager
def served(app):
    """Yields the address of `app` on loopback. A thread starts far sooner than a process."""
    listener = listen("127.0.0.1", 0)
    server = uvicorn.Server(uvicorn.Config(app, log_level="warning", ws="none", timeout_graceful_shutdown=1))
    thread = threading.Thread(target=server.run, args=([listener],))
    url = f"http://127.0.0.1:{listener.getsockname()[1]}/"
    thread.start()
    try:
        yield url
    finally:
        server.should_exit = True
        thread.join()


def tab_to(page, selector):
    target = page.locator(selector).first
    expect(target).to_be_visible()
    for _ in range(120):
        if target.evaluate("(own) => own === document.activeElement"):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"The keyboard does not reach {selector}.")


def press(page, selector, key="Enter"):
    tab_to(page, selector)
    page.keyboard.press(key)


def type_into(page, selector, text):
    press(page, selector, "Control+a")
    page.keyboard.type(text)


def check_access(page, picture=None):
    """axe-core finds nothing serious, and nothing sticks out of a narrow window."""
    if picture and (folder := os.environ.get("PAGE_PICTURES")):
        page.screenshot(path=Path(folder, f"{picture}.png"), full_page=not page.locator("dialog[open]").count())
    found = Axe().run(page).response["violations"]
    assert not [(v["id"], v["nodes"][0]["html"]) for v in found if v["impact"] in ("serious", "critical")]
    usual = page.viewport_size
    page.set_viewport_size(NARROW)
    width = page.evaluate("document.documentElement.scrollWidth")
    page.set_viewport_size(usual)
    assert width <= NARROW["width"]
