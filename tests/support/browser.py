"""Headless Chromium, kept off the network."""

import contextlib
import os
import shutil

_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_PATIENCE_MILLISECONDS = 180_000


def chromium_path():
    """What SISOPT_TEST_CHROMIUM names, or else the browser on PATH, or None."""
    named = os.environ.get("SISOPT_TEST_CHROMIUM")
    found = map(shutil.which, [named] if named else ["chromium", "chromium-browser"])
    return next(filter(None, found), None)


@contextlib.contextmanager
def chromium(path):
    """One tab to open every page in, as each new one costs seconds."""
    from playwright.sync_api import sync_playwright

    # Chromium refuses to start as root with its sandbox on.
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=path, args=_QUIET, chromium_sandbox=not is_root
        )
        with contextlib.closing(browser):
            page = browser.new_page()
            page.set_default_timeout(_PATIENCE_MILLISECONDS)
            yield page


@contextlib.contextmanager
def opened(page, file, width=1100):
    """Open a report, and give a list of all that it logs, throws, pops up or requests."""
    events = []
    address = file.resolve().as_uri()
    listeners = {
        "console": lambda message: events.append(f"{message.type}: {message.text}"),
        "pageerror": lambda error: events.append(f"error: {error}"),
        "dialog": lambda dialog: (events.append("dialog"), dialog.dismiss()),
        "request": lambda sent: sent.url == address or events.append(sent.url),
    }
    page.goto("about:blank")
    page.emulate_media(media="null")
    page.set_viewport_size({"width": width, "height": 900})
    for name, listener in listeners.items():
        page.on(name, listener)
    try:
        page.goto(address)
        page.wait_for_selector("body[data-ready]")
        yield events
    finally:
        for name, listener in listeners.items():
            page.remove_listener(name, listener)
