"""The tab "Your data". Its work is in `data/`, and is loaded when the tab is opened: it needs
pandas, which other visitors should not wait for."""

from bridgeviz._app.tabs.data.settings import NAMES, DataSettings, controls
from bridgeviz._widgets.job import Job, Tab
from bridgeviz._widgets.view import Download, View

__all__ = ["NAMES", "TAB"]


def view(s: DataSettings, job: Job) -> View:
    from bridgeviz._app.tabs.data import answers

    return answers.view(s, job)


def download(s: DataSettings, job: Job) -> Download:
    from bridgeviz._app.tabs.data import answers

    return answers.download(s, job)


def python(s: DataSettings, job: Job) -> str:
    from bridgeviz._app.tabs.data import answers

    return answers.python(s, job)


TAB = Tab("Your data", DataSettings, controls, view, download, python)
