"""The scripts and styles in `static/`, joined: anywidget takes one module and one sheet."""

from pathlib import Path

_STATIC = Path(__file__).parent / "static"


def script(*names: str) -> str:
    """The shared scripts, and then the named ones."""
    return _joined("js", "site", "mount", "theme", "painter", "plot", "handles", "view", *names)


def style(*names: str) -> str:
    """The shared styles, and then the named ones."""
    return _joined("css", "plot", "style", *names)


def _joined(suffix: str, *names: str) -> str:
    return "\n".join((_STATIC / f"{name}.{suffix}").read_text("utf-8") for name in names)
