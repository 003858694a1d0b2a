import pytest


@pytest.fixture
def show(browser, tmp_path):
    """Opens some HTML in a new tab. The test then fails on any console message or request."""
    pages, trouble, file = [], [], tmp_path / "report.html"

    def open_page(html, **screen):
        pages.append(page := browser.new_page(offline=True, **screen))
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("request", lambda sent: sent.url == file.as_uri() or trouble.append(sent.url))
        file.write_text(html, encoding="utf-8")
        page.goto(file.as_uri())
        return page

    yield open_page
    for page in pages:
        page.close()
    assert trouble == []
