"""What a page is made of: an `App` of `Tab`s, whose functions are each handed a `Job`."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, make_dataclass, replace
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar
from urllib.parse import urlencode

from bridgeviz._widgets.form import Control, FieldError, Looks, Typed, Values, as_text, controls
from bridgeviz._widgets.view import Download, Plan, View

S = TypeVar("S")  # a class of scenarios


@dataclass(eq=False)
class Upload:
    name: str
    content: object  # a bytearray from the browser, or whatever was given in Python


@dataclass(frozen=True)
class Job:
    tick: Callable[[float], None] = lambda share: None  # is told the share done; may raise to stop
    show: Callable[[View], None] = lambda view: None  # paints an unfinished view
    uploads: Mapping[str, Upload] = field(default_factory=dict)  # by the names of their controls


@dataclass(frozen=True)
class Tab(Generic[S]):
    title: str
    settings: type[S]  # declares the controls that the functions below read
    controls: Callable[[S], Looks]  # those that are shown; it must be instant
    view: Callable[[S, Job], View]
    download: Callable[[S, Job], Download] | None = None
    python: Callable[[S, Job], str] | None = None
    plan: Callable[[S], Plan] | None = None  # of a download with controls; it must be instant


class Settled(NamedTuple):
    """A scenario whose values fit together, and a sentence for each change that this took."""

    scenario: Any
    notes: Sequence[str] = ()


def _as_it_is(before: object, after: object, chosen: Collection[str]) -> Settled:
    return Settled(after)


def _typed(scenario: object) -> Mapping[str, str]:
    return scenario.typed if isinstance(scenario, Typed) else {}


def _remembering(scenario: Any, typed: Mapping[str, str]) -> Any:
    return replace(scenario, typed=typed) if isinstance(scenario, Typed) else scenario


@dataclass(frozen=True)
class Links:
    """The format of a page's links."""

    version: str
    upgrade: Callable[[Mapping[str, str]], Values]  # a query of any version to today's values
    notebook: str = "dashboard"  # that shows the page, on Binder


@dataclass(frozen=True)
class App:
    """A page. Its scenario has the settings of all its tabs, one of which is `view`."""

    title: str
    tagline: str
    tabs: Mapping[str, Tab[Any]]
    presets: Mapping[str, Values] = field(default_factory=dict)
    introduction: Sequence[tuple[str, ...]] = ()  # terms, meanings, and links' labels and targets
    links: Links | None = None
    # From the scenario before a change (None for a fresh one), the one after it and the names that
    # the user chose. It moves other values to fit, or raises a FieldError.
    settle: Callable[[Any, Any, Collection[str]], Settled] = _as_it_is
    outlast_presets: Collection[str] = ()  # the settings that a preset leaves as they are
    # Turns an error of a view into a FieldError, where it can.
    explain: Callable[[Any, ValueError], ValueError] = lambda scenario, error: error

    @cached_property
    def scenario(self) -> type:
        """The class of this page's scenarios."""
        kinds = list(dict.fromkeys(tab.settings for tab in self.tabs.values()))
        inherited = {base for kind in kinds for base in kind.__mro__[1:]}
        bases = tuple(kind for kind in kinds if kind not in inherited)
        return make_dataclass("Scenario", [], bases=bases, frozen=True)

    @cached_property
    def controls(self) -> dict[str, Control]:
        found = controls(self.scenario)
        titles = {name: tab.title for name, tab in self.tabs.items()}
        found["view"] = replace(found["view"], options=titles)
        return found

    def read(self, name: str, value: object) -> object:
        """A value for a control, or a FieldError."""
        if name not in self.controls:
            raise FieldError(name, f"There is no setting called “{name[:30]}”.")
        try:
            return self.controls[name].read(value)
        except ValueError as error:
            raise FieldError(name, str(error)) from None

    def changed(self, before: Any, values: Values, typed: bool = False) -> Settled:
        """The scenario after the user has set these values, or `typed` them; or a FieldError."""
        read = {name: self.read(name, value) for name, value in values.items()}
        texts = {name: text for name, text in _typed(before).items() if name not in values}
        texts |= {name: str(value) for name, value in values.items() if typed and value != ""}
        after, notes = self.settle(
            before, _remembering(replace(before, **read), texts), read.keys()
        )
        holding = {
            name: text
            for name, text in _typed(after).items()
            if name in values or getattr(after, name) == getattr(before, name)
        }
        return Settled(_remembering(after, holding), notes)

    def preset(self, base: Any, name: str) -> Settled:
        """A preset. It stays on the tab of `base`, if that tab shows any of what it sets."""
        values = {key: self.read(key, value) for key, value in self.presets[name].items()}
        if values.keys() & self.tabs[base.view].controls(base).keys():
            values.setdefault("view", base.view)
        lasting = self.outlast_presets
        reset = {key: x for key, x in self._defaults.items() if key not in lasting}
        texts = {key: text for key, text in _typed(base).items() if key in lasting}
        after = _remembering(replace(base, **(reset | values)), texts)
        return Settled(self.settle(None, after, values.keys()).scenario)

    def query(self, scenario: Any) -> str:
        """A scenario as a link's query: the version, and what is typed or is not the default."""
        if self.links is None:
            return ""
        entries = {"v": self.links.version}
        for name, default in self._defaults.items():
            value = getattr(scenario, name)
            if value != default or name in _typed(scenario):
                entries[name] = as_text(value)
        return urlencode(entries, safe=":,;=").replace(",+", ",")

    def linked(self, base: Any, query: Mapping[str, str]) -> Settled:
        """What a link says. A value that cannot be used gets a sentence, and the rest is kept."""
        if self.links is None:
            return Settled(base)
        try:
            given = self.links.upgrade(query)
        except ValueError as error:
            return Settled(base, [str(error)])
        if not given:
            return Settled(base)
        values, notes = dict(self._defaults), []
        for name, value in given.items():
            try:
                values[name] = self.read(name, value)
            except FieldError as error:
                notes.append(f"{error} That was ignored.")
        chosen = set(values)
        # A link spells out a default only if that was typed.
        typed = {
            name: as_text(x) for name, x in self._defaults.items() if query.get(name) == as_text(x)
        }
        while True:
            try:
                settled = self.settle(None, _remembering(replace(base, **values), typed), chosen)
                return Settled(settled.scenario, [*notes, *settled.notes])
            except FieldError as error:
                if error.name not in chosen:
                    return Settled(base, [*notes, "The link was ignored."])
                notes.append(str(error))
                chosen.remove(error.name)
                values[error.name] = self._defaults[error.name]

    @property
    def _defaults(self) -> dict[str, object]:
        return {name: one.default for name, one in self.controls.items() if one.linked}
