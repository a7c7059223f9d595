"""A live page: an `App` as a widget.

Views are computed only when a browser asks, so a page that nobody looks at costs nothing.

    browser                                 Python
    open, change, preset, upload     ->     state: the values and looks of the controls
      ...each of which asks for a view      progress, partial, done: the work on a view
    view, download, python           ->     progress, partial, done
    piece (of a file)                ->     taken
    cancel

Nothing is sent while the user does nothing, so a host can tell that the page is idle.
"""

import asyncio
import os
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import ClassVar
from urllib.parse import urlencode

import traitlets

from bridgeviz._widgets.form import FieldError, as_text
from bridgeviz._widgets.job import App, Job, Settled, Upload
from bridgeviz._widgets.sources import script
from bridgeviz._widgets.traits import ScenarioWidget
from bridgeviz._widgets.wire import wire
from bridgeviz._widgets.worker import Message, Request, Worker, failure


def _binder_launch() -> str | None:
    """On Binder, the address that starts a copy of this server for anyone."""
    host, request = os.getenv("BINDER_LAUNCH_HOST"), os.getenv("BINDER_PERSISTENT_REQUEST")
    return f"{host.rstrip('/')}/{request.lstrip('/')}" if host and request else None


def query(app: App, scenario: object) -> str:
    """A scenario as the query of a link: the version, and what differs from the defaults."""
    if app.links is None:
        return ""
    entries = {"v": app.links.version}
    for name, control in app.controls.items():
        value = getattr(scenario, name)
        if control.linked and value != control.default:
            entries[name] = as_text(value)
    return urlencode(entries, safe=":,").replace(",+", ",")


class Page(ScenarioWidget):
    _esm = script("controls", "sidebar", "address", "line", "header", "page")
    about = traitlets.Dict(help="What the browser needs to build the page.").tag(sync=True)
    _address_taken: ClassVar[bool] = False  # only the first page of a kernel uses the address bar

    def __init__(
        self, app: App, start: Settled | None = None, uploads: Mapping[str, Upload] | None = None
    ) -> None:
        self._uploads = dict(uploads or {})
        self._arriving = bytearray()
        self._worker = Worker(app, self._reply)
        self._opened = False
        self._has_address = app.links is not None and not Page._address_taken
        Page._address_taken |= self._has_address
        super().__init__(app, start or Settled(app.scenario()), about=wire(self._about(app)))
        self._warm_up()

    def __repr__(self) -> str:
        return f"<{self._app.title}: show this widget in Jupyter or Voilà>"

    def _about(self, app: App) -> Message:
        controls = {name: one.described() for name, one in app.controls.items()}
        actions = {
            name: {"python": bool(tab.python), "download": bool(tab.download)}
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
            "binder": _binder_launch() if app.links else None,
        }

    def _warm_up(self) -> None:
        """In a kernel, load the compiled code while the browser loads the page."""
        try:
            asyncio.get_running_loop()
        except RuntimeError:
            return
        default = self._app.scenario()

        def first_view() -> None:
            with suppress(ValueError):
                self._app.tabs[default.view].view(default, Job())

        threading.Thread(target=first_view, daemon=True).start()

    def _set_from_python(self) -> None:
        if self._opened:
            self.send(self._state(self._notes) | {"repaint": True})

    def _state(self, notes: Sequence[str] = ()) -> Message:
        app, scenario = self._app, self._scenario
        looks = app.tabs[scenario.view].controls(scenario)
        linkable = self._without_upload()
        state = {
            "type": "state",
            "values": {name: as_text(getattr(scenario, name)) for name in app.controls},
            "looks": dict(looks),
            "order": list(looks),
            "notice": " ".join(notes),
            "query": query(app, linkable),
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
        elif kind in ("open", "change", "preset", "upload"):
            self._change(message)
        elif kind in ("view", "download", "python"):
            self._worker.submit(Request(kind, message["id"], self._scenario, self._uploads))
        else:
            super()._receive(message, buffers)

    def _change(self, message: Message) -> None:
        try:
            settled = self._settled(message)
        except FieldError as error:
            self.send(self._state() | wire(failure(error)) | {"id": message["id"]})
        else:
            try:
                self._commit(settled)
            except Exception as error:  # from an observer of the user's
                self._notes = [f"An observer of this page raised {error!r}."]
            self.send(self._state(self._notes) | {"id": message["id"]})
        self._worker.submit(Request("view", message["id"], self._scenario, self._uploads))

    def _settled(self, message: Message) -> Settled:
        app, scenario = self._app, self._scenario
        if message["type"] == "change":
            return app.changed(scenario, message["values"])
        if message["type"] == "preset":
            return app.preset(scenario, message["name"])
        if message["type"] == "upload":
            upload = Upload(str(message["file"])[:200], self._arriving)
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
        looks = message.get("controls") or {}
        values = {name: look.value for name, look in looks.items() if look.value is not None}
        if values and request.scenario is self._scenario:
            self._commit(Settled(replace(self._scenario, **values)))
        buffers = message.pop("buffers", None)
        about = {"id": request.id, "want": request.want, "tab": request.scenario.view}
        self.send(wire(message | about), buffers)
