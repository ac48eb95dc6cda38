"""Chromium, and pages that may talk to one local server only."""

import os
import shutil
from functools import partial

import pytest
from playwright.sync_api import sync_playwright

FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-gpu",
    # No other host can be reached. To intercept each request would turn the browser's cache off.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@pytest.fixture(scope="package")
def browser():
    first = os.environ.get("CHROMIUM", "chromium-headless-shell")  # it has less to draw
    names = (first, "chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        message = "Chromium was not found. Install it, or set CHROMIUM to its path."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(message)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield chromium
        chromium.close()


@pytest.fixture(scope="package")
def tab(browser):
    """One tab that stays open. It keeps its compiled scripts, and a new window takes a second."""
    return watched(browser.new_context().new_page())


def watched(page):
    """The page, with `page.faults` to gather script errors, missing files and outside requests."""
    page.faults, page.home = [], ""

    def note_request(request):
        if not request.url.startswith((page.home, "blob:", "data:")):
            page.faults.append(f"outside request: {request.url}")

    page.on("request", note_request)
    page.on("pageerror", lambda error: page.faults.append(f"script error: {error}"))
    page.on("response", lambda r: r.status == 404 and page.faults.append(f"missing: {r.url}"))
    return page


def load(page, url, viewport=None, color_scheme="light"):
    page.set_viewport_size(viewport or {"width": 1280, "height": 720})
    page.emulate_media(color_scheme=color_scheme)
    page.faults = []
    page.home = "file:" if url.startswith("file:") else "/".join(url.split("/")[:3]) + "/"
    page.goto(url)
    return page


@pytest.fixture
def turn_to(tab):
    """Load a page in the tab that stays open, as a reader does who turns the page."""
    return partial(load, tab)


@pytest.fixture
def visit(browser, tab):
    """Load a page in a tab of its own, or with ``options`` in a window of its own."""
    pages = []

    def open_page(url, viewport=None, color_scheme="light", **options):
        pages.append(browser.new_page(**options) if options else tab.context.new_page())
        return load(watched(pages[-1]), url, viewport, color_scheme)

    yield open_page
    for page in pages:
        page.close()
