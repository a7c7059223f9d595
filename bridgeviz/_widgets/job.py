"""What a view is handed besides its scenario."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from bridgeviz._studies.compare import Tick, ignore
from bridgeviz._widgets.view import Download, View


@dataclass(frozen=True)
class Job:
    tick: Tick = ignore
    show: Callable[[View], None] = lambda view: None  # paints an unfinished view
    upload: Any = None  # the visitor's `Upload`, if any


@dataclass(frozen=True)
class Tab:
    view: Callable[[Any, Job], View]
    download: Callable[[Any, Job], Download] | None = None
    python: Callable[[Any, Job], str] | None = None


@dataclass(frozen=True)
class App:
    """A page. Its scenario is a frozen dataclass of controls, one of which is `view`."""

    title: str
    tagline: str
    scenario: type
    tabs: Mapping[str, Tab]
    visible: Callable[[Any], dict[str, dict[str, Any]]]  # the controls that apply, with any changes
    presets: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    link_version: str | None = None


@dataclass(eq=False)
class Upload:
    name: str
    content: bytearray
