"""The scenario that is kept for comparison. It is one setting, as text, so links carry it."""

from dataclasses import replace

from bridgeviz._app.scenario import CONTROLS, EXIT_LEVELS, LAW, OWN, Scenario, symbol
from bridgeviz._widgets.form import FieldError, Offer, as_text

NOW = "now"  # stands for the present scenario, until that is settled
_NAMES = (*LAW, *EXIT_LEVELS)
_MOST_DIFFERENCES, _MOST_LETTERS = 2, 20  # in a name, and of one difference


def as_kept(s: Scenario) -> str:
    """Such as “process=geometric;m=70”: the process, and what is not the default."""
    said = (x for x in _NAMES if x == "process" or getattr(s, x) != CONTROLS[x].default)
    return ";".join(f"{name}={as_text(getattr(s, name))}" for name in said)


def scenario(s: Scenario) -> Scenario | None:
    """It has the present dates, for as long as it lasts."""
    if not s.kept:
        return None
    values = {name: CONTROLS[name].default for name in _NAMES}
    try:
        for name, _, text in (part.partition("=") for part in s.kept.split(";")):
            if name not in values:
                raise ValueError(f"There is no setting called “{name[:30]}”.")
            values[name] = CONTROLS[name].read(text)
    except ValueError as error:
        raise refusal(error) from None
    old = replace(s, kept="", **values)  # type: ignore[arg-type]
    if s.every in ("", OWN):
        return old
    return replace(old, N=int(min(max(round(s.N * old.T / s.T), 1), CONTROLS["N"].limits[1])))


def swapped(s: Scenario, old: Scenario) -> dict[str, object]:
    """The changes that make the kept scenario the present one, and keep this one."""
    differ = (name for name in _NAMES if getattr(old, name) != getattr(s, name))
    return {name: as_text(getattr(old, name)) for name in differ} | {"kept": as_kept(s)}


def refusal(error: ValueError) -> FieldError:
    text = f"The scenario that was kept cannot be drawn. {error}"
    return FieldError("kept", text, offers=[Offer("Stop comparing", {"kept": ""})])


def names(old: Scenario, new: Scenario, more: tuple[str, ...] = ()) -> tuple[str, str]:
    """Such as “Kept (m = 70)” and “Now (m = 80)”. `more` are settings that matter besides."""
    shown = {*old.in_play, *new.in_play, *more}
    differ = [x for x in _NAMES if x in shown and getattr(old, x) != getattr(new, x)]

    def name(word: str, s: Scenario) -> str:
        parts = [said for x in differ if x in (*s.in_play, *more) and (said := _said(s, x))]
        parts[_MOST_DIFFERENCES:] = ["…"] * (len(parts) > _MOST_DIFFERENCES)
        return f"{word} ({', '.join(parts)})" if parts else word

    return name("Kept", old), name("Now", new)


def _said(s: Scenario, name: str) -> str:
    value, control = getattr(s, name), CONTROLS[name]
    if control.options:
        option = control.options[value]
        return option if control.kind == "select" else f"{control.label} {option}".lower()
    if control.kind == "points":
        return (
            f"{symbol(name)} {str(value)[:_MOST_LETTERS]}{'…' * (len(str(value)) > _MOST_LETTERS)}"
            if value
            else ""
        )
    return f"{symbol(name)} = {value:g}"


def actions(s: Scenario) -> list[Offer]:
    if not s.kept:
        return [Offer("Keep for comparison", {"kept": NOW})]
    return [Offer("Keep this instead", {"kept": NOW}), Offer("Stop comparing", {"kept": ""})]
