"""What a visitor can do to a scenario with one click or one slider, with no browser."""

import math

from bridgeviz._app.dashboard import APP
from bridgeviz._app.scenario import tidy


def looks(s):
    return APP.tabs[s.view].controls(s)


def sliders(s):
    return [name for name in looks(s) if APP.controls[name].kind in ("slider", "log")]


def slid(s, name, share):
    """The value so far along a slider, which takes in the present one, as in controls.js."""
    control, look, value = APP.controls[name], looks(s)[name], getattr(s, name)
    least, most = look.limits or control.limits
    least, most = max(least, control.limits[0]), min(most, control.limits[1])
    low, high = (min(max(end, least), most) for end in look.span or control.span)
    low, high = min(low, value), max(high, value)
    if control.kind == "log":
        found = tidy(low * (high / low) ** share)
    else:
        found = tidy(low + share * (high - low), (high - low) / 500)
    found = min(max(found, low), high)
    return math.floor(found) if isinstance(control.default, int) else found


def clicks(s):
    """The change that each button, option, tick box and offer would make."""
    found = [{"view": name} for name in APP.tabs if name != "data"]
    for name, look in looks(s).items():
        control = APP.controls[name]
        found += [{name: option} for option in look.options or control.options]
        if control.kind == "toggle":
            found.append({name: not getattr(s, name)})
        if look.offer:
            found.append(look.offer.changes)
    return found


def random_move(s, random):
    """A click or a slider's move, a third of which go to an end."""
    if random.random() < 0.5:
        return random.choice(clicks(s))
    name = random.choice(sliders(s))
    share = random.choice([0, 1]) if random.random() < 1 / 3 else random.random()
    return {name: slid(s, name, share)}
