import shutil

import pytest

NAMES = "chromium", "chromium-browser", "google-chrome"
QUIET = ["--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="needs the dev extra")
    path = next(filter(None, map(shutil.which, NAMES)), None)
    if path is None:
        pytest.skip("no Chromium on the PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def visit(browser):
    """Opens a file. The page must raise no error, and ask for nothing else."""
    context, troubles = browser.new_context(), []

    def visit(path, fragment=""):
        page = context.new_page()
        page.set_default_timeout(10_000)
        page.on("pageerror", troubles.append)
        page.on("dialog", lambda dialog: troubles.append(dialog.dismiss()))
        page.on("request", lambda r: r.url == path.as_uri() or troubles.append(r.url))
        page.goto(path.as_uri() + fragment)
        return page

    yield visit
    context.close()
    assert not troubles
