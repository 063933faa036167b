import pytest
from playwright.sync_api import expect
from view_support import CHROMIUM, LAPTOP, chromium

PATIENCE = 60_000  # ms; only a failing test waits this long


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        pytest.skip("there is no chromium on the PATH")
    expect.set_options(timeout=PATIENCE)
    with chromium() as opened:
        yield opened


@pytest.fixture
def page(browser):
    """It fails its test on a script's error, and on anything that the page's own policy had to block."""
    context, faults = browser.new_context(viewport=LAPTOP), []
    opened = context.new_page()
    opened.set_default_timeout(PATIENCE)
    opened.on("pageerror", faults.append)
    opened.on("console", lambda said: "Content Security Policy" in said.text and faults.append(said.text))
    yield opened
    context.close()
    assert not faults
