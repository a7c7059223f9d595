"""What a visitor does on the dashboard, beyond what `driver.Visit` does on any page."""


def typed(tab, name):
    return tab.control(name, "input[type=text]").input_value()


def press(tab, name):
    with tab.repaint():
        tab.page.get_by_role("button", name=name, exact=True).click()


def drag(tab, selector, right, down):
    dot, mouse = tab.page.locator(f".bv-view:not([hidden]) {selector}"), tab.page.mouse
    dot.hover()
    box = dot.bounding_box()
    with tab.repaint():
        mouse.down()
        mouse.move(box["x"] + 10 + right, box["y"] + 10 + down, steps=20)
        mouse.up()


def save(tab, **choices):
    """The file of the download panel, which is opened if it is not open."""
    if not tab.page.get_by_role("dialog").is_visible():
        tab.page.get_by_role("button", name="Download…").click()
    for name, value in choices.items():
        tab.set(name, value)
    with tab.page.expect_download() as found:
        tab.page.get_by_role("button", name="Save", exact=True).click()
    return found.value.path()


def rows(tab):
    """The table, as a spreadsheet would take it from the clipboard."""
    tab.page.get_by_role("button", name="Copy table").click()
    tab.page.get_by_text("Table copied").wait_for()
    text = tab.page.evaluate("navigator.clipboard.readText()")
    return [line.split("\t") for line in text.splitlines()]
