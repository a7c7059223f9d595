"""The page that builds one path in front of the reader. Each chapter's file has its words too."""

from bridgeviz._app.idea import increments, meanders, rectifying, shortcuts, stage
from bridgeviz._widgets.story import Story

CHAPTERS = {
    "The problem": shortcuts.SCENES,
    "Method 1": meanders.SCENES,
    "Method 2": increments.SCENES,
    "Rectification": rectifying.SCENES,
}


def story() -> Story:
    return Story("The idea", CHAPTERS, stage.IdeaSettings, stage.SHARED, stage.settle)
