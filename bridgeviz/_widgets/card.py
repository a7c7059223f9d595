"""One view of an `App` with a few of its controls, to stand between the paragraphs of a notebook.

It talks as a `Page` does. A view is computed only when a browser asks, so a notebook full of cards
runs at once, and `static/card.js` has them drawn in turn. Only the first card of the served paper
is not asked: its view goes out with the page's HTML, for `static/early.js` to draw.
"""

import json
from collections.abc import Sequence
from typing import Any, ClassVar

import traitlets

from bridgeviz._widgets.form import FieldError, as_text
from bridgeviz._widgets.job import App, Job
from bridgeviz._widgets.sources import script, style
from bridgeviz._widgets.widget import PlotWidget
from bridgeviz._widgets.wire import wire
from bridgeviz._widgets.worker import Message, Request, Worker, answer, failure, view_within

_EARLY_SECONDS = 2.0  # for which an early view may hold up the rest of its page


class Card(PlotWidget):
    _esm = script("card")
    _css = style("card")
    about = traitlets.Dict(help="What the browser needs to build the card.").tag(sync=True)
    next_is_early: ClassVar[bool] = False  # set by the server, before the paper's notebook runs

    def __init__(self, app: App, scenario: Any, title: str, vary: Sequence[str]) -> None:
        self._app, self._title, self._vary = app, title, vary
        self._first = self._scenario = scenario
        self._worker = Worker(app, self._reply)
        looks = app.tabs[scenario.view].controls(scenario)
        if isinstance(vary, str):
            raise TypeError(f"vary={vary!r}: must be a list of names, such as [{vary!r}]")
        for name in vary:
            if name not in looks or app.controls[name].kind in ("file", "points"):
                raise ValueError(f"vary has {name!r}, which this figure cannot vary")
        controls = {name: app.controls[name].described() for name in vary}
        super().__init__(about=wire({"title": title, "controls": controls, "view": scenario.view}))

    def __repr__(self) -> str:
        return f"<{self._title or 'A figure'}: show this widget in Jupyter or Voilà>"

    @property
    def figures(self) -> list[Any]:
        """The plotly figures of the card, for a report. They need no browser."""
        return answer(self._app, "view", self._scenario, Job())["view"].figures

    def _repr_mimebundle_(self, **options: Any) -> Any:
        data, metadata = super()._repr_mimebundle_(**options) or ({}, {})
        early, Card.next_is_early = Card.next_is_early, False
        if early and (view := view_within(_EARLY_SECONDS, self._app, self._scenario)):
            self.about = self.about | {"early": True}
            messages = [self._state(), {"type": "done", "view": view}]
            # As text, since Voilà would sort the keys, and with them the controls.
            metadata["bv-early"] = json.dumps(wire({"about": self.about, "messages": messages}))
        return data, metadata

    def _receive(self, message: Message, buffers: list[memoryview]) -> None:
        kind = message.get("type")
        if kind == "cancel":
            self._worker.cancel()
        elif kind in ("view", "change", "reset"):
            outcome = self._follow(message)
            self.send(wire(self._state() | outcome | {"id": message["id"]}))
            self._worker.submit(Request("view", message["id"], self._scenario))
        else:
            super()._receive(message, buffers)

    def _follow(self, message: Message) -> Message:
        """Change the scenario as asked. Returns what else that moved, or why it was refused."""
        if message["type"] == "reset":
            self._scenario = self._first
        if message["type"] != "change":
            return {}
        values = {name: value for name, value in message["values"].items() if name in self._vary}
        try:
            self._scenario, notes = self._app.changed(self._scenario, values)
        except FieldError as error:
            return failure(error)
        return {"notice": " ".join(notes)}

    def _state(self) -> Message:
        app, scenario = self._app, self._scenario
        looks = app.tabs[scenario.view].controls(scenario)
        return {
            "type": "state",
            "values": {name: as_text(getattr(scenario, name)) for name in self._vary},
            "looks": {name: looks.get(name) for name in self._vary},
            "query": app.query(scenario),
            "varied": scenario != self._first,
        }

    def _reply(self, request: Request, message: Message) -> None:
        self.send(wire(message | {"id": request.id, "want": request.want}))
