import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.user import User, launch

expect.set_options(timeout=180_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def page(browser):
    """Fails the test if a script throws or the page asks another host for anything."""
    page, wrong = browser.new_page(reduced_motion="reduce"), []  # drawing a spinner is dear
    page.on("pageerror", lambda error: wrong.append(error))
    page.on("request", lambda r: "//127.0.0.1:" in r.url or r.url[:4] != "http" or wrong.append(r))
    page.set_default_timeout(180_000)
    yield page
    page.close()
    assert not wrong


@pytest.fixture
def user(page, embedded):
    return User(page, embedded)
