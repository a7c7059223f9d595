"""A live page: an `App` as a widget.

Views are computed only when a browser asks, so a page that nobody looks at costs nothing.

    browser                                 Python
    open, change, preset, upload,    ->     state: the values and looks of the controls
      undo, redo, which ask for a view      progress, partial, done: the work on a view
    plan                             ->     plan: what a download would be
    view, download, python           ->     progress, partial, done
    piece (of a file)                ->     taken
    cancel

Nothing is sent while the user does nothing, so a host can tell that the page is idle.
"""

import os
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import traitlets

from bridgeviz._widgets.form import FieldError, as_text
from bridgeviz._widgets.job import App, Job, Settled, Upload
from bridgeviz._widgets.sources import script
from bridgeviz._widgets.traits import ScenarioWidget
from bridgeviz._widgets.undo import Undo
from bridgeviz._widgets.view import Plan, sentence
from bridgeviz._widgets.wire import wire
from bridgeviz._widgets.worker import Message, Request, Worker, answer, failure, warm_up

_PAUSE = 0.5  # seconds; changes from Python that come closer than this are undone together


def _binder_launch() -> str | None:
    """On Binder, the address that starts a copy of this server for anyone."""
    host, request = os.getenv("BINDER_LAUNCH_HOST"), os.getenv("BINDER_PERSISTENT_REQUEST")
    return f"{host.rstrip('/')}/{request.lstrip('/')}" if host and request else None


class Page(ScenarioWidget):
    _esm = script("page")
    about = traitlets.Dict(help="What the browser needs to build the page.").tag(sync=True)
    _address_taken: ClassVar[bool] = False  # only the first page of a kernel uses the address bar

    def __init__(
        self, app: App, start: Settled | None = None, uploads: Mapping[str, Upload] | None = None
    ) -> None:
        self._uploads = dict(uploads or {})
        self._arriving = bytearray()
        self._worker = Worker(app, self._reply)
        self._opened = False
        self._undo, self._burst, self._last_set = Undo(), 0, 0.0
        self._has_address = app.links is not None and not Page._address_taken
        Page._address_taken |= self._has_address
        super().__init__(app, start or Settled(app.scenario()), about=wire(self._about(app)))
        warm_up(app)

    def __repr__(self) -> str:
        return (
            f"<{self._app.title}: show this widget in Jupyter or Voilà, or its .figures anywhere>"
        )

    @property
    def figures(self) -> list[Any]:
        """The plotly figures of the current view, for a report. They need no browser."""
        return answer(self._app, "view", self._scenario, Job(uploads=self._uploads))["view"].figures

    def _about(self, app: App) -> Message:
        controls = {name: one.described() for name, one in app.controls.items()}
        actions = {
            name: {part: bool(getattr(tab, part)) for part in ("python", "download", "plan")}
            for name, tab in app.tabs.items()
        }
        return {
            "title": app.title,
            "tagline": app.tagline,
            "introduction": app.introduction,
            "controls": controls,
            "presets": list(app.presets),
            "actions": actions,
            "hasAddress": self._has_address,
            "notebook": app.links and app.links.notebook,
            "binder": _binder_launch() if app.links else None,
        }

    def _set_from_python(self, before: Any) -> None:
        if not self._opened:
            return
        self._burst += time.monotonic() - self._last_set > _PAUSE
        self._last_set = time.monotonic()
        self._undo.record(before, self._scenario, ("python", self._burst))
        self.send(self._state(self._notes) | {"repaint": True})

    def _refused_from_python(self, error: ValueError) -> None:
        if self._opened:
            self.send(self._state() | wire(failure(error)))

    def _state(self, notes: Sequence[str] = ()) -> Message:
        app, scenario = self._app, self._scenario
        looks = app.tabs[scenario.view].controls(scenario)
        linkable = self._without_upload()
        state = {
            "type": "state",
            "values": {
                name: as_text(getattr(scenario, name))
                for name, control in app.controls.items()
                if control.kind != "hidden"
            },
            "typed": getattr(scenario, "typed", {}),
            "possible": self._undo.possible,
            "looks": dict(looks),
            "order": list(looks),
            "notice": " ".join(notes),
            "query": app.query(linkable),
            "hasFile": linkable is not scenario,
        }
        return wire(state)

    def _without_upload(self) -> object:
        """The scenario as a link can hold it, which is with no file."""
        scenario = self._scenario
        for control in self._app.controls.values():
            for name, value in control.sets.items():
                declared = self._app.controls[name]
                if declared.options and getattr(scenario, name) == value != declared.default:
                    scenario = replace(scenario, **{name: declared.default})
        return scenario

    def _receive(self, message: Message, buffers: list[memoryview]) -> None:
        kind = message.get("type")
        if kind == "cancel":
            self._worker.cancel()
        elif kind == "piece":
            self._take(message, buffers[0])
        elif kind == "plan":
            self.send(wire({"type": "plan", "plan": self._plan()}))
        elif kind in ("open", "change", "preset", "upload", "undo", "redo"):
            self._change(message)
        elif kind in ("view", "download", "python"):
            self._worker.submit(Request(kind, message["id"], self._scenario, self._uploads))
        else:
            super()._receive(message, buffers)

    def _plan(self) -> Plan | None:
        plan = self._app.tabs[self._scenario.view].plan
        try:
            return plan(self._scenario) if plan else None
        except ValueError as error:
            return Plan(sentence(error), False, offers=getattr(error, "offers", ()))

    def _change(self, message: Message) -> None:
        try:
            settled = self._settled(message)
        except FieldError as error:
            self.send(self._state() | wire(failure(error)) | {"id": message["id"]})
        else:
            if message["type"] in ("change", "preset", "upload"):
                self._undo.record(self._scenario, settled.scenario, message.get("gesture"))
            try:
                self._commit(settled)
            except Exception as error:  # from an observer of the user's
                self._notes = [f"An observer of this page raised {error!r}."]
            self.send(self._state(self._notes) | {"id": message["id"]})
        self._worker.submit(Request("view", message["id"], self._scenario, self._uploads))

    def _settled(self, message: Message) -> Settled:
        app, scenario = self._app, self._scenario
        if message["type"] == "change":
            return app.changed(scenario, message["values"], bool(message.get("typed")))
        if message["type"] in ("undo", "redo"):
            return Settled(self._undo.step(message["type"], scenario))
        if message["type"] == "preset":
            return app.preset(scenario, message["name"])
        if message["type"] == "upload":
            upload = Upload(str(message["file"])[:200], self._arriving)
            if message["name"] in self._uploads:  # earlier steps were about the file that now goes
                self._undo = Undo()
            self._uploads = self._uploads | {message["name"]: upload}
            self._arriving = bytearray()
            return app.changed(scenario, app.controls[message["name"]].sets)
        first, self._opened = not self._opened, True
        untouched = scenario == app.scenario()
        if first and self._has_address and message["query"] and (message["alone"] or untouched):
            return app.linked(scenario, message["query"])
        return Settled(scenario, self._notes)

    def _take(self, message: Message, piece: memoryview) -> None:
        """Files come in pieces, since a websocket drops a large message without a word."""
        if message["offset"] == 0:
            self._arriving = bytearray()
        most = self._app.controls[message["name"]].limits[1]
        if len(self._arriving) + piece.nbytes <= most:
            self._arriving += piece
        self.send({"type": "taken"})

    def _reply(self, request: Request, message: Message) -> None:
        buffers = message.pop("buffers", None)
        about = {"id": request.id, "want": request.want, "tab": request.scenario.view}
        self.send(wire(message | about), buffers)
