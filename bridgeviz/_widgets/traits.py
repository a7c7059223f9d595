"""A scenario as a widget's traits.

Python holds the scenario, and each linked control is a trait that mirrors it. A change is read,
settled and then committed, or else refused whole.
"""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import traitlets

from bridgeviz._widgets.form import Control, FieldError, Points, Values
from bridgeviz._widgets.job import App, Settled
from bridgeviz._widgets.widget import PlotWidget


def refuse_text(app: App, values: Values) -> None:
    """A box or a link gives a number as text, but a program that does so has a mistake in it."""
    for name, value in values.items():
        if isinstance(value, str) and isinstance(app.controls[name].default, int | float):
            raise FieldError(name, f"{name}={value!r}: must not be text")


class _Setting(traitlets.TraitType[Any, Any]):
    """The trait of one control."""

    def __init__(self, control: Control, value: object) -> None:
        super().__init__(value, help=f"{control.label}. {control.help}")
        self.tag(sync=True, to_json=lambda x, widget: str(x) if isinstance(x, Points) else x)

    def validate(self, widget: "ScenarioWidget", value: object) -> object:
        name = str(self.name)
        with widget._refusing(name, value):
            refuse_text(widget._app, {name: value})
            return widget._app.read(name, value)


class ScenarioWidget(PlotWidget):
    def __init__(self, app: App, start: Settled, **traits: Any) -> None:
        self._app = app
        self._scenario, self._notes = start
        self._names = [name for name, control in app.controls.items() if control.linked]
        settings = {
            name: _Setting(app.controls[name], getattr(self._scenario, name))
            for name in self._names
        }
        self.add_traits(**settings)
        # traitlets runs this check after a `hold_trait_notifications`, on all the new values.
        check: Any = traitlets.validate(*self._names)(ScenarioWidget._check)
        check.instance_init(self)
        self.observe(self._follow_traits, self._names)
        super().__init__(**traits)

    def _set_from_python(self, before: Any) -> None:
        """Is called when a trait has changed the scenario."""

    def _refused_from_python(self, error: ValueError) -> None:
        """Is called when a trait is refused a value."""

    @contextmanager
    def _refusing(self, name: str, value: object) -> Iterator[None]:
        """A linked widget has already taken the refused value. It is told of the one that stands,
        once its link has finished, since a link is deaf meanwhile."""

        def put_back() -> None:
            stands = getattr(self, name)
            change = traitlets.Bunch(type="change", owner=self, name=name, old=value, new=stands)
            self.notify_change(change)

        try:
            yield
        except ValueError as error:
            self._refused_from_python(error)
            with suppress(RuntimeError):  # outside a kernel, nothing shows a linked widget
                asyncio.get_running_loop().call_soon(put_back)
            raise

    def _accept(self, scenario: Any) -> None:
        """May raise for a scenario that Python has set, and of which no view can be made."""

    def _unsettled(self) -> dict[str, object]:
        """The traits that differ from the scenario."""
        values = {name: getattr(self, name) for name in self._names}
        return {name: x for name, x in values.items() if x != getattr(self._scenario, name)}

    def _check(self, proposal: traitlets.Bunch) -> object:
        name, value = proposal.trait.name, proposal.value
        if value != getattr(self._scenario, name):
            with self._refusing(name, value):
                settled = self._app.changed(self._scenario, self._unsettled() | {name: value})
                self._accept(settled.scenario)
        return value

    def _follow_traits(self, change: traitlets.Bunch) -> None:
        if values := self._unsettled():
            before = self._scenario
            self._commit(self._app.changed(before, values))
            self._set_from_python(before)

    def _commit(self, settled: Settled) -> None:
        self._scenario, self._notes = settled
        with self.hold_sync(), self.hold_trait_notifications():
            for name in self._unsettled():
                setattr(self, name, getattr(self._scenario, name))
