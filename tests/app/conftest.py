import driver
import pytest


@pytest.fixture
def visit(browser, server):
    """Opens the served dashboard on a query. No page may log an error."""
    opened = []

    def go(query="", **options):
        opened.append(driver.Visit(browser, f"{server.url}?{query}", **options))
        return opened[-1].ready()

    yield go
    errors = [error for one in opened for error in one.errors]
    for one in opened:
        one.close()
    assert not errors
