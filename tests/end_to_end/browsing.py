"""Chromium, used as an owner would use it."""

from contextlib import contextmanager
from urllib.parse import urlsplit

from playwright.sync_api import expect

PATIENCE_MS = 120_000
DESKTOP = {"viewport": {"width": 1280, "height": 900}, "locale": "en-GB"}
PHONE = {"viewport": {"width": 360, "height": 740}, "locale": "de-DE", "color_scheme": "dark"}
MARKUP = "<img src=x onerror=alert(1)> **Roof**"

expect.set_options(timeout=PATIENCE_MS)


@contextmanager
def visit(browser, home, address, screen=DESKTOP):
    """A page that must end with no script error and a quiet log."""
    context = browser.new_context(**screen, reduced_motion="reduce", service_workers="block")
    page, trouble = context.new_page(), []
    page.set_default_timeout(PATIENCE_MS)
    page.on("pageerror", lambda error: trouble.append(error.stack or error.message))
    page.on("dialog", lambda dialog: (trouble.append("markup ran"), dialog.dismiss()))
    page.add_init_script("performance.setResourceTimingBufferSize(5000)")
    try:
        page.goto(address)
        yield page
    finally:
        context.close()
    trouble += home.complaints()
    assert not trouble, "\n".join(trouble)


def hosts_asked(page):
    loaded = page.evaluate("performance.getEntriesByType('resource').map((file) => file.name)")
    return {urlsplit(address).hostname for address in loaded}


def button(within, name):
    return within.get_by_role("button", name=name, exact=True)


def tick(box, checked=True):
    """By keyboard. The frontend hides the real input, and a forced click on it misses while the
    dialog is still moving into place."""
    expect(box).to_be_checked(checked=not checked)
    box.press("Space")
    expect(box).to_be_checked(checked=checked)


def add_integration(page):
    """From Devices & services to the first screen of PV Twin's set-up."""
    button(page, "Add integration").click()
    page.get_by_placeholder("Search all brands").fill("PV Twin")
    page.locator("dialog-add-integration").get_by_role("button", name="PV Twin").click()
    return page.locator("dialog-data-entry-flow")


def open_from_sidebar(page, title):
    page.locator("ha-sidebar").get_by_role("listitem").filter(has_text=title).click()
