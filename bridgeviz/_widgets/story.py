"""A card that is read a scene at a time: a few words, and a view that builds up beside them."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from bridgeviz._widgets.card import Card
from bridgeviz._widgets.form import Look, Looks, controls
from bridgeviz._widgets.job import App, Settled, Tab
from bridgeviz._widgets.sources import script, style
from bridgeviz._widgets.view import View


@dataclass(frozen=True)
class Play:
    """On arrival the control `name` runs from `first` to `last`; with less motion, it jumps."""

    name: str
    first: int
    last: int
    seconds: float = 2.5


@dataclass(frozen=True)
class Scene:
    title: str
    text: str  # a line for each paragraph; a new *term* has stars, and a symbol is _x_
    view: Callable[[Any], View]
    play: Play | None = None
    looks: Looks = field(default_factory=dict)  # of its own controls, beside the played one


class Story(Card):
    _esm = script("story")
    _css = style("story")

    def __init__(
        self,
        title: str,
        chapters: Mapping[str, Mapping[str, Scene]],
        settings: type,
        shared: Looks,
        settle: Callable[[Any, Any, Collection[str]], Settled],
    ) -> None:
        """`settings` has a `view`, which names the scene, and a `seed`. `shared` always show."""

        def tab(scene: Scene) -> Tab[Any]:
            hidden = dict.fromkeys(controls(settings), Look(hidden=True))
            played = {scene.play.name: Look()} if scene.play else {}
            looks = {**hidden, **shared, **played, **scene.looks}
            return Tab(scene.title, settings, lambda s: looks, lambda s, job: scene.view(s))

        tabs, scenes = {}, []
        for chapter, its_scenes in chapters.items():
            for name, scene in its_scenes.items():
                tabs[name] = tab(scene)
                words = {"chapter": chapter, "title": scene.title, "text": scene.text}
                scenes.append({"name": name, "play": scene.play and vars(scene.play), **words})
        app = App(title, "", tabs, settle=settle)
        super().__init__(app, app.scenario(), title, list(app.controls))
        self.about = self.about | {"scenes": scenes}
